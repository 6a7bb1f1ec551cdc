"""The panel's pages, one for each tab."""

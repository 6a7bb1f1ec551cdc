"""The side panel that shows the ROM at work."""

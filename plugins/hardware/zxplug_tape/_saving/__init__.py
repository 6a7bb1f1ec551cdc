"""Keeping the blocks that SAVE makes: in the deck, to be loaded back, and on disk."""

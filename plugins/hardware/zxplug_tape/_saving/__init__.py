"""What becomes of the blocks that SAVE makes: they stay in the deck to be loaded back, and go to disk."""

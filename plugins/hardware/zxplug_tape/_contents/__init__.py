"""What is on a tape, found with no machine: its blocks and files, and the hardware that it wants."""

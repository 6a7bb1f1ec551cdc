"""What a tape is, whatever file it came from: pulses, blocks, and the order in which they play."""

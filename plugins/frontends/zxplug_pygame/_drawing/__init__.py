"""What is seen: the picture, and the notices and panels over it."""

"""The panels that take the keyboard, mouse and gamepad for a while."""

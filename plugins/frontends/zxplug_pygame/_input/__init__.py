"""From the host's keys, mouse and gamepads to the emulated keyboard and joystick."""

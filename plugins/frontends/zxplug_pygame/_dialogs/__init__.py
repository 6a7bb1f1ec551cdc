"""The panels that take the keyboard, mouse and gamepad for a while.

The widgets are our own because zxplug runs on pygame or pygame-ce, which cannot be installed together, and
pygame_gui, pygame-menu, pygame-menu-ce and thorpy each require one of the two by name. pygame-widgets takes
either, but has no file picker and no gamepad support, so it would save little.
"""

"""Joystick interfaces: Kempston, Sinclair (Interface 2) and cursor. Each provides a `Joystick` device.

The Kempston has a port of its own. The others answer the keyboard's port and pull the data lines of certain
keys low, so they work beside the keyboard without touching it. All answer from tables, with no Python call.
"""

from zxplug_joystick._interfaces import KINDS, CursorPlugin, KempstonPlugin, SinclairPlugin, plug_in
from zxplug_joystick._joystick import Joystick, joysticks

__all__ = ["KINDS", "CursorPlugin", "Joystick", "KempstonPlugin", "SinclairPlugin", "joysticks", "plug_in"]

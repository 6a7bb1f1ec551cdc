"""The parts of `Bus`, each a class built on the one before: clock, memory map, traps, ports, watches.

They are one object, not five, so that a compiled processor reaches every field through one pointer. They have
slots because that makes an uncompiled run a third faster.
"""

"""The side of the Z80: noticing a loader, and sparing it and the ROM their waiting."""

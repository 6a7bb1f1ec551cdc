"""A fact about the Spectrum that the core keeps only because a release depends on it."""

# The rule belongs to the ULA. Callers of `set_contention` that name no `port_waits` were promised it.
ULA_PORT_WAITS = bytes([0b0000, 0b0010, 0b1111, 0b0011])

"""A fact about the Spectrum that the core keeps only because released programs depend on it."""

# The rule belongs to the ULA. It is the default `port_waits` of `set_contention`.
ULA_PORT_WAITS = bytes([0b0000, 0b0010, 0b1111, 0b0011])

"""Numbers for the uncompiled recorder. _calls.pxd gives the same names to the C compiler."""

ONWARD, CALL, RETURN, JUMP, JUMP_INDIRECT, MOVED = range(6)  # how control arrives, as the Z80 reports it
RUNS, TSTATES, JUMPS, REGION = range(4)  # the tally's cells for one place

UNASKED, STARTS, STARTS_NONE = range(3)  # whether a routine starts at a place

# Regions of the tally. A routine whose extent is known is a region too, numbered by its place. 0 is for
# a place that has not run yet.
ANYWHERE, ROUTINE_START = 1, 2

FIRST_PLACE = 1  # stands in for place 0, which is unmapped memory, since 0 means no routine
OTHER_CALLERS = 0x100  # a routine's number that no code has: this place only takes writes to ROM

MAX_DEPTH = 200  # beyond this, as in runaway recursion, a routine takes its caller's place
MAX_CHAINS = 100_000  # beyond this, new chains of callers are merged, so that memory stays bounded
NODE_ROOM = 200_000

"""The bits of `bus.page_flags`. Compiled code has them as C constants, from memory_map.pxd."""

CONTENDED = 1
LOGGED = 2
WATCHED = 4  # by a watchpoint or a memory-mapped device
COUNTED = 8  # the processor records its own reads and writes

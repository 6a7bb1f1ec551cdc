"""SNA, Z80 and SZX snapshots of the 16K, 48K, 128K and +2."""

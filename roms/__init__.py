"""The ROM catalogue and symbol tables."""

"""Noticing when a loader is listening, and speeding up both custom loaders and the ROM's."""

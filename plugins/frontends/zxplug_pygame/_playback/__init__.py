"""Keeping time: pace, sound, fast-forward and rewinding."""

"""Deliberate faults, with which `make sanitize` proves that the sanitizers are at work."""

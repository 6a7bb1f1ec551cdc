"""Sinclair BASIC as text."""

"""Checking a hook's replacement against the routine that it replaces. Start reading at `verifier`."""

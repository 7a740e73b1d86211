"""Equivalent, simpler forms of a branch, each with the lemmas that justify it."""

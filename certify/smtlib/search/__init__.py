"""Searches for problems with many variables and much Boolean structure. Nothing here is trusted."""

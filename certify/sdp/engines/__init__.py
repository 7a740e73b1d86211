"""Floating-point engines for block semidefinite programs."""

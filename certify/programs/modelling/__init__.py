"""Polynomials with unknown coefficients, conditions on them, and their solution."""

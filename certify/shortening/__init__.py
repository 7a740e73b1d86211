"""Shorter proofs of the same statement. The kernel checks them like any other."""

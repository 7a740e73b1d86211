"""Lean 4: `core` needs no import, and `mathlib` states the theorem over Mathlib's reals."""

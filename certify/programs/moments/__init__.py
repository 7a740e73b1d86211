"""Moment sequences and the measures that have them."""

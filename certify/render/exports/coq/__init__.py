"""Coq and Rocq: the statement over R, on the standard library alone."""

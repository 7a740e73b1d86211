"""Proofs about exp, log, sin and their kin. Nothing here is trusted."""

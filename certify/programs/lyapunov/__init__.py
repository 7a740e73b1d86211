"""Lyapunov functions and regions of attraction."""

"""Relaxations so small that exact integer arithmetic beats the set-up of a floating-point solve."""

"""Membership in the cones of copositive matrices and of sums of squares; outer approximation."""

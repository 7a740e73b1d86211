"""Plain semidefinite programs."""

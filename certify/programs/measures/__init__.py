"""Optimisation over measures: the generalised problem of moments."""

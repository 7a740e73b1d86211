"""Proof steps: walking, transporting and encoding them, and the lemmas that all searches share."""

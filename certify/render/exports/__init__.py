"""A verified proof for proof assistants and other programs."""

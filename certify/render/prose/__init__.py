"""A verified proof for a reader: plain text, LaTeX and notebooks."""

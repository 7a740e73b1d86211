"""A verified proof as prose, or for another program."""

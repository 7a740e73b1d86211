"""A claim as a sum of quotients and roots, to be bounded term by term before it is expanded."""

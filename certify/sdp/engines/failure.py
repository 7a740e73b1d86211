"""How a numerical step gives up. Catching it needs no NumPy."""


class SolverFailure(Exception):
    """An engine could not give an iterate."""

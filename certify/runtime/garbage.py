"""When Python looks for cyclic garbage. A search makes many small objects, and few cycles."""

import gc


def collect_seldom() -> None:
    """For a process of our own. An application keeps its settings."""
    gc.set_threshold(50_000, 20)

"""From floating-point iterates to exact Gram matrices."""

"""From polynomials to an exact SDP, to floats, and back to exact Gram matrices."""

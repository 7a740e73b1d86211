"""From polynomials to an exact block SDP."""

"""Terms and formulas as trees: building, folding, printing and evaluating them."""

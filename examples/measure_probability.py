"""How likely is a point outside the unit disc, given its mean and covariance?

The law is the sum of a measure on the event and of one anywhere. The mass of the first is the
probability, and the atoms are a law that is as bad as any.
"""

from fractions import Fraction

import certify
from certify.programs import MomentProblem

MOMENTS = {"1": 1, "x": "1/5", "y": "3/10", "x^2": "1/5", "x*y": "3/50", "y^2": "11/100"}

problem = MomentProblem()
outside = problem.measure("x, y", given="x^2 + y^2 >= 1")
rest = problem.measure("x, y")
for term, value in MOMENTS.items():
    problem.require(outside.integral(term) + rest.integral(term) == value)
worst = problem.maximize(outside.integral(1))
print(worst)
for weight, point in worst.atoms(outside):
    print(f"  {float(weight):.4f} at ({float(point['x']):.4f}, {float(point['y']):.4f})")

for certificate in worst.certificates:
    certify.check(certificate)
assert worst.upper_bound - worst.lower_bound < 1e-6
assert worst.upper_bound < Fraction(31, 100)  # Markov's inequality, for x^2 + y^2

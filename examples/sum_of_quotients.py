"""Minimise a sum of quotients p/q without a common denominator (Bugarin, Henrion and Lasserre).

Each quotient has a measure of its own, which stands for one law divided by q. So q times it is the
same law for all of them, which the constraints say of the moments up to some degree.
"""

import certify
from certify.programs import MomentProblem

QUOTIENTS = [("1 + x + x^2", "1 + x^2"), ("1 + x^2", "1 + 2*x^2")]

problem = MomentProblem()
measures = [problem.measure("x", given="-3 <= x <= 3") for _ in QUOTIENTS]


def moment(k, power):
    return measures[k].integral(f"x^{power}*({QUOTIENTS[k][1]})")


problem.require(moment(0, 0) == 1)
for k in range(1, len(QUOTIENTS)):
    for power in range(11):
        problem.require(moment(k, power) == moment(0, power))
best = problem.minimize(sum(mu.integral(p) for mu, (p, _) in zip(measures, QUOTIENTS, strict=True)))
print(best)

((_, point),) = best.atoms(measures[0])
print(f"  at x = {float(point['x']):.6f}")

direct = certify.minimize(" + ".join(f"({p})/({q})" for p, q in QUOTIENTS))
assert best.lower_bound <= direct.upper_bound and abs(best.upper_bound - direct.upper_bound) < 1e-6

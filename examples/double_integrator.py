"""The least time from (1, 1) to the origin under x' = y, y' = u, which is 7/2.

A path spends some time in each set of states and controls: that is its occupation measure, whose
mass is the whole time. Along the path, the derivative of any v adds up to v(end) - v(start).
"""

import sys

import certify
from certify.programs import MomentProblem

degree = int(sys.argv[1]) if sys.argv[1:] else 6  # of the test functions; 10 gives 3.4976

problem = MomentProblem()
path = problem.measure("x, y, u", given=["-2 <= x <= 2", "-1 <= y <= 2", "-1 <= u <= 1"])
for i in range(degree + 1):
    for j in range(degree + 1 - i):
        if i + j:  # v = x^i*y^j is 1 at the start and 0 at the end
            by_x = i * path.integral(f"x^{max(i - 1, 0)}*y^{j + 1}")
            by_y = j * path.integral(f"x^{i}*y^{max(j - 1, 0)}*u")
            problem.require(by_x + by_y == -1)
best = problem.minimize(path.integral(1), order=degree // 2)

# Only this side says something of paths: the atoms need not lie on one.
print(f"no path is faster than {float(best.lower_bound):.4f}")
certify.check(best.certificates[0])
assert 2.5 < best.lower_bound <= 3.5

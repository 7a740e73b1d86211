"""A region of attraction of the damped pendulum, proved for the sine itself."""

import math

import certify
from certify.programs import region_of_attraction

found = region_of_attraction({"x": "y", "y": "-sin(x) - y"}, degree=2, rounds=2)
print(found)

# It holds a pendulum that is let go at a right angle, and not one that stands upright.
V = found.function.to_sympy()
assert V.subs({"x": math.pi / 2, "y": 0}) < found.level < V.subs({"x": math.pi, "y": 0})

certify.save(found, "pendulum.json")
assert certify.check("pendulum.json").status == "proved"

"""The answer of `density_bound`."""

from __future__ import annotations

from certify.answers.audit import Audit
from certify.answers.densities import UniformMeasure
from certify.kernel.errors import LimitError, Limits
from certify.kernel.statement import Statement
from certify.optimize.density import Density
from certify.prover import prove
from certify.saving.drafts import Draft, plain


def of_density(density: Density, limits: Limits) -> Draft:
    task = density._task
    domain = {
        "shape": density.domain,
        "coordinates": density._coordinates,
        "image": density._image,
        "axes": density._axes,
    }
    support = UniformMeasure(Audit(limits, 0), plain(domain))
    inside = prove(Statement(tuple(support.interior()), support.claim(task.given)), limits=limits)
    if inside.certificate is None:
        raise LimitError(f"the {density.domain} was not shown to lie in the set: {inside.reason}")
    answer = {"status": "bounded", "upper_bound": density.bound, "root": density.root}
    problem = {"objective": task.text, "given": task.given}
    return Draft(
        "density_bound", problem, answer | {"domain": domain}, {"proof": inside.certificate}
    )

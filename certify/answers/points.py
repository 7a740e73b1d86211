"""A point whose coordinates are closed terms, in at most one real root of a polynomial."""

from __future__ import annotations

from flint import fmpq_poly

from certify.answers.audit import Audit, listed, mapping, names
from certify.answers.reals import RealNumbers, Value
from certify.kernel.document import array, record, require


class Witness(RealNumbers):
    """Read from {"coordinates": ..., "root": ..., "radicals": ..., "zeros": ...}."""

    def __init__(self, audit: Audit, point: object) -> None:
        super().__init__(audit)
        fields = record(point, "coordinates", "root radicals zeros")
        self.generator: dict[str, Value] = {}  # the root, by its name
        self.premises: list[str] = []  # what is known of it
        clause = self.read_root(fields["root"]) if "root" in fields else ""
        for text in array(fields.get("radicals", [])):
            self.radicals.append(self.term(text, self.generator))
        for text, proof in mapping(fields.get("zeros", {})).items():
            value = self.term(text, self.generator)  # so the term is defined, as the kernel assumes
            audit.proves("a tie at the point", self.premises, f"{text} = 0", proof)
            self.zeros += [value, self.minus({}, value)]
        texts = mapping(fields["coordinates"])
        self.coordinates = {x: self.term(texts[x], self.generator) for x in names(list(texts))}
        equations = ", ".join(f"{name} = {text}" for name, text in texts.items())
        self.words = (equations or "the point with no coordinates") + clause

    def read_root(self, root: object) -> str:
        fields = record(root, "polynomial between")
        polynomial, ends = self.audit.polynomial(fields["polynomial"]), listed(fields["between"], 2)
        require(len(polynomial.variables()) == 1, "the polynomial of a root needs one variable")
        (name,) = polynomial.variables()
        powers = range(polynomial.degree() + 1)
        self.audit.meter.spend(len(powers), len(powers))
        self.audit.meter.height(polynomial.terms.values())
        self.modulus = fmpq_poly([polynomial.terms.get((name,) * k, 0) for k in powers])
        self.interval = [self.audit.polynomial(end, ()).constant_term() for end in ends]
        for end in self.interval:
            self.audit.meter.spend(len(powers), 0, len(powers) * end.height_bits())
        low, high = map(self.modulus, self.interval)
        require(low * high < 0, "the polynomial of a root does not change sign in its interval")
        self.generator[name] = self.exact(fmpq_poly([0, 1]))
        self.premises = [
            f"{polynomial} = 0",
            f"{min(self.interval)} < {name}",
            f"{name} < {max(self.interval)}",
        ]
        return f", where {name} is a root of {polynomial} between {ends[0]} and {ends[1]}"

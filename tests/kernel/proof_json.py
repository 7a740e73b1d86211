"""Short ways to write certificates as JSON."""

import json
from pathlib import Path

FROZEN = sorted((Path(__file__).parents[1] / "frozen").glob("*.json"))


def certificate(claim, *steps, given=(), version=1):
    statement = {"given": list(given), "prove": claim}
    return json.dumps(
        {"format": f"certify/{version}", "statement": statement, "proof": steps}
    ).encode()


def identity(*blocks, weight="1", strict=(), multiples=()):
    step = {"rule": "identity", "weight": weight, "strict": list(map(str, strict))}
    if blocks:
        step["blocks"] = list(blocks)
    if multiples:
        step["multiples"] = [{"multiplier": p, "fact": str(fact)} for p, fact in multiples]
    return step


def block(*facts, basis=("1",), weights=None, **fields):
    weights = ["1"] * len(basis) if weights is None else weights
    return {"facts": list(map(str, facts)), "basis": basis, "weights": weights, **fields}


def split(polynomial, relation, *otherwise):
    atom = {"polynomial": polynomial, "relation": relation}
    return {"rule": "split", **atom, "otherwise": list(otherwise)}


def cases(fact, *branches):
    return {"rule": "cases", "fact": str(fact), "branches": branches}


def root(name, order, radicand):
    return {"rule": "root", "name": name, "order": str(order), "radicand": str(radicand)}


def quotient(name, numerator, denominator):
    fact = str(denominator)
    return {"rule": "quotient", "name": name, "numerator": numerator, "denominator": fact}


def apply(name, function, argument="0", domain=None):
    step = {"rule": "apply", "name": name, "function": function, "argument": argument}
    return step if domain is None else {**step, "domain": str(domain)}


def law(name, terms, order=None):
    step = {"rule": "law", "law": name, "terms": terms.split()}
    return step if order is None else {**step, "order": str(order)}

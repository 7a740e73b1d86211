"""Certificates as users handle them."""

from certify.certificate.certificate import Certificate
from certify.certificate.theorem import CheckedAnswer, Theorem, check

__all__ = ["Certificate", "CheckedAnswer", "Theorem", "check"]

"""Writing any result as an answer file. The trusted side is `certify.answers`."""

from certify.saving.results import save

__all__ = ["save"]

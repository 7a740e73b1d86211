"""The checker of answer files: trusted, as the kernel is. docs/answer-format.md has the format.

It imports the standard library, flint and the kernel alone, and uses no floats.
"""

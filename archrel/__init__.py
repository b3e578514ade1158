"""Recover a Python project's architecture and predict its reliability.

The names in `__all__` are the whole public API.
"""

from archrel.errors import ArchrelError

__all__ = ["ArchrelError"]

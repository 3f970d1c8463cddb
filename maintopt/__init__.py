"""maintopt: what to maintain, and when."""

__version__ = "1.0.0"

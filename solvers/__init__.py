"""The mathematics of maintopt, usable as a library."""

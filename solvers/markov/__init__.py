"""Markov models of how far to repair (Bloch-Mercier 2000)."""

"""A row of docs/published-figures.md. Each figures_*.py beside this file yields its rows from `figures()`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    source: str  # "Maaroufi 2013", "Hamidcha 2023", "Radhoui 2008", "Bloch-Mercier 2000" or "Stress slides"
    place: str  # section or table
    name: str
    published: str  # as printed
    ours: str  # computed now, rounded to digits that do not depend on the machine
    why: str = ""  # required where the two differ

"""Simulated failure histories, for the benchmark and the tests of `history-plan`."""

from datetime import datetime, timedelta

import numpy as np

# The Weibull shape of a new asset, the repair model, and its factor.
KINDS = {
    "exponential": (1.0, "perfect", 0.0),
    "renewing": (2.5, "perfect", 0.0),
    "minimal": (2.0, "kijima1", 1.0),
    "kijima1": (3.0, "kijima1", 0.1),
    "kijima2": (4.0, "kijima2", 0.6),
    "quasi_renewal": (2.5, "quasi_renewal", 0.97),
}


def lives(kind: str, count: int, rng: np.random.Generator, scale: float = 1000.0) -> list[float]:
    """Successive times between failures of one asset."""
    shape, model, factor = KINDS[kind]
    age, drawn = 0.0, []
    for index, hazard in enumerate(rng.standard_exponential(count).tolist()):
        life = (age**shape + hazard) ** (1 / shape) - age
        if model == "kijima1":
            age += factor * life
        elif model == "kijima2":
            age = factor * (age + life)
        drawn.append(scale * life * (factor**index if model == "quasi_renewal" else 1))
    return drawn


def export(kinds: list[str], orders_each: int, seed: int = 0) -> bytes:
    """A shuffled SAP list of ten years, with one asset for each kind; a fifth of it is not failures."""
    rng = np.random.default_rng(seed)
    rows = []
    for number, kind in enumerate(kinds):
        others = orders_each // 5
        drawn = np.array(lives(kind, orders_each - others + 1, rng))
        drawn[-1] *= rng.random()
        down = rng.uniform(1, 12, drawn.size - 1)
        drawn *= (87_600 - down.sum()) / drawn.sum()
        starts = np.cumsum(drawn[:-1] + down) - down
        orders = [(start, start + hours, "X") for start, hours in zip(starts, down, strict=True)]
        orders += [(start, start + 0.5, "") for start in rng.uniform(0, 87_599, others)]
        for start, end, mark in orders:
            when = (f"{datetime(2015, 1, 1) + timedelta(hours=h):%d.%m.%Y;%H:%M:%S}" for h in (start, end))
            rows.append(f"{len(rows) + 300_000};{number:010};Fuite côté moteur;{';'.join(when)};{mark}")
    header = (
        "Notification;Equipment;Description;Malfunct. Start;Start Malfn (T);Malfunct. End;Malfunction end;"
    )
    return "\r\n".join([header + "Breakdown", *(rows[i] for i in rng.permutation(len(rows)))]).encode(
        "cp1252"
    )

"""Restart requests from matrices, and the three examples of Bloch-Mercier (2000)."""

import numpy as np


def request(moves, failures, repair):
    names = [f"up{i + 1}" for i in range(len(moves))] + [f"down{k + 1}" for k in range(len(repair))]
    rates = np.hstack([moves, failures]).astype(float)
    return {
        "transitions": [
            {"from": names[i], "to": names[j], "rate": rates[i, j]} for i, j in np.argwhere(rates) if i != j
        ],
        "repair_times": {
            down: dict(zip(names, map(float, row), strict=False))
            for down, row in zip(names[len(moves) :], repair, strict=True)
        },
    }


def one_and_a_pair(a, b, c, repair):
    return request([[0, c, b], [0, 0, 0], [0, 0, 0]], [[0, a], [b, a], [c, a]], repair)


RANDOM_WINS = one_and_a_pair(2.105, 2.1, 3.5, [[0.006, 0.005, 0.006], [0.015, 0.014, 0.009]])
FIXED_WINS = one_and_a_pair(5, 1, 4, [[0.021, 0.02, 0.001], [0.021, 0.02, 0.021]])
PARTIAL_WINS = request(
    [[0, 0.1, 0, 0.9], [0, 0, 0.1, 0.1], [0, 0, 0, 0], [0, 0, 0, 0]],
    [[0, 0, 0, 0], [0.8, 0, 0, 0], [0, 0.8, 0.1, 0], [0, 0, 0.1, 0.8]],
    [[time] * 4 for time in (0.001, 0.011, 0.11, 0.101)],
)

"""Production and quality: whole requests solved in process, warm, at the default precision.

The optimisations are the published inputs of Maaroufi (2013) and Radhoui (2008) and the examples. The large
plan has seasonal demand over 365 periods and ten lines of three families, each covering two others.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Options, Row, duration, timed
from tests.solvers.production import theses
from tests.support import example, solve


def large_plan() -> dict:
    seasons = 600 + 150 * np.sin(np.arange(365) / 58) + np.random.default_rng(1).normal(0, 40, 365)
    lines = [
        {
            "id": f"L{i}",
            "max_rate": 70 + 5 * i,
            "lifetime": (
                theses.weibull(2.2, 60 + 5 * i),
                {"type": "gamma", "shape": 4, "scale": 10 + i},
                theses.normal(60 + i, 20),
            )[i % 3],
            "repair_time": theses.exponential(1.5),
            "covers": [f"L{(i + 1) % 10}", f"L{(i + 3) % 10}"],
            "costs": {"preventive": 500, "repair": 900 + 50 * i},
        }
        for i in range(10)
    ]
    demand = {"mean": seasons.round().tolist(), "sd": 20}
    return {
        "demand": demand,
        "initial_stock": 300,
        "costs": {"holding": 0.05, "production": 0.01},
        "lines": lines,
    }


def run(options: Options) -> Iterator[Row]:
    work = [
        ("production-plan", "24 periods, 2 lines", theses.PLAN, 5),
        ("production-plan", "the same in whole units", theses.PLAN | {"whole_units": True}, 5),
        ("production-plan", "the same with the best split", theses.PLAN | {"split": "best"}, 5),
        ("production-plan", "365 periods, 10 lines", large_plan(), 10),
        ("production-plan", "the same with the best split", large_plan() | {"split": "best"}, 10),
        ("lot-sizing", "exact", theses.CHAPTER_2, 5),
        ("lot-sizing", "mean value", theses.CHAPTER_2 | {"method": "mean_value"}, 5),
        ("quality-buffer", "growth, four decisions", theses.CHAPTER_3, 5),
        ("quality-buffer", "beta, four decisions", theses.CHAPTER_4, 5),
        ("quality-lots", "too little capacity", theses.CHAPTER_5, 5),
        ("quality-lots", "spare capacity, with the response surface", example("quality-lots"), 5),
    ]
    for problem, name, request, target in work:
        seconds = timed(lambda problem=problem, request=request: solve(problem, request), repeats=1)
        yield Row(f"{problem}: {name}", duration(seconds), target=f"under {target} s", met=seconds < target)

"""Hamidcha's indicators of the three port machines."""

import math
from collections.abc import Iterator

from app.catalogue import EXAMPLES
from tests.published.figure import Figure
from tests.support import solve

# MTBF, MTTR and operational availability
_PRINTED = {
    "CE222": ("130.2945", "21", "0.8555"),
    "CE223": ("140.8606", "14", "0.9038"),
    "CE232": ("118.9023", "26", "0.8149"),
}
# Weibull scale and shape, from table 4.5
_LAWS = {"CE222": (200.1432, 1.4117), "CE223": (143.66, 1.014), "CE232": (78.2978, 0.7687)}


def figures() -> Iterator[Figure]:
    assets = solve("history-plan", (EXAMPLES / "skikda.csv").read_bytes())["assets"]
    for name, (mtbf, mttr, availability) in _PRINTED.items():
        ours, (scale, shape) = assets[name], _LAWS[name]
        formula = scale / shape * math.gamma(1 + 1 / shape)
        yield Figure(
            "Hamidcha 2023",
            "table 4.4",
            f"MTBF of {name}, hours",
            mtbf,
            f"{ours['mtbf']:.4f}",
            "Ours is the mean of the printed times between failures. Formula 4.15 divides the Weibull mean "
            f"by the shape once too often, and gives {formula:.1f} on the parameters of table 4.5.",
        )
        yield Figure("Hamidcha 2023", "table 4.4", f"MTTR of {name}, hours", mttr, f"{ours['mttr']:.0f}")
        implied = float(mtbf) / float(availability) - float(mtbf)
        yield Figure(
            "Hamidcha 2023",
            "table 4.4",
            f"Operational availability of {name}",
            availability,
            f"{ours['availability']:.4f}",
            f"The printed figure rests on the printed MTBF and on {implied:.1f} hours down for each "
            f"failure (its MTTR plus one); the printed downtimes average {ours['mean_downtime']:.1f}.",
        )

"""Hamidcha 2023, sections 4.3 and 4.4: indicators, Weibull parameters and tests of the Skikda machines."""

from collections.abc import Iterator

from app.catalogue import EXAMPLES
from tests.published.figure import Figure
from tests.support import solve

MACHINES = ("CE222", "CE223", "CE232")
PRINTED = {
    ("table 4.4", "MTBF"): ("130.2945", "140.8606", "118.9023"),
    ("table 4.4", "MTTR"): ("21", "14", "26"),
    ("table 4.4", "operational availability"): ("0.8555", "0.9038", "0.8149"),
    ("table 4.5", "Weibull shape"): ("1.4117", "1.014", "0.7687"),
    ("table 4.5", "Weibull scale"): ("200.1432", "143.66", "78.2978"),
    ("table 4.5", "mean life"): ("182.1805", "142.8415", "91.4002"),
    ("table 4.6", "Kolmogorov-Smirnov distance"): ("0.28914", "0.23993", "0.2246"),
    ("table 4.6", "Weibull law at the 5% level"): ("accepted", "accepted", "accepted"),
}
_OTHER_DATA = "The printed parameters of CE222 and CE223 do not maximise the likelihood of the printed lives."
_ROUNDING = "The thesis works from its rounded parameters."
_MTBF = (
    "Formula 4.15 divides the Weibull mean by the shape, which gives the printed MTBF of CE223 and CE232 "
    "(and 129.05 for CE222). maintopt takes the mean of the lives."
)
_AVAILABILITY = (
    "The thesis uses its own MTBF, and the MTTR plus one hour as downtime. maintopt takes the mean life over "
    "itself plus the mean downtime."
)
_DISTANCE = (
    "The printed distances do not follow from the printed lives and parameters, which give 0.3651, 0.2409 "
    "and 0.2268. maintopt measures from its own fit."
)
_VERDICT = (
    "The thesis's critical value, 1.358 / sqrt(n), is for a law fixed in advance. maintopt allows for the "
    "two fitted parameters. The lives are rounded to 12 hours, which adds to the distance."
)


def _ours(body: bytes, indicators: dict, machine: str) -> list[tuple[float | str, str]]:
    """For each row of PRINTED, our value and why it would differ."""
    fit = solve("lifetime-fit", body, asset=machine, distributions="weibull")["fits"]["weibull"]
    parameters = _ROUNDING if machine == "CE232" else _OTHER_DATA
    return [
        (indicators["mtbf"], _MTBF),
        (indicators["mttr"], ""),
        (indicators["availability"], _AVAILABILITY),
        (fit["lifetime"]["shape"], parameters),
        (fit["lifetime"]["scale"], parameters),
        (fit["mean_life"], parameters),
        (fit["ks_statistic"], _DISTANCE),
        ("accepted" if fit["ks_p_value"] >= 0.05 else "rejected", _VERDICT),
    ]


def figures() -> Iterator[Figure]:
    body = (EXAMPLES / "skikda.csv").read_bytes()
    assets = solve("history-plan", body)["assets"]
    columns = [_ours(body, assets[machine], machine) for machine in MACHINES]
    for ((place, name), row), *values in zip(PRINTED.items(), *columns, strict=True):
        for machine, printed, (value, why) in zip(MACHINES, row, values, strict=True):
            ours = value if isinstance(value, str) else f"{value:.{len(printed.partition('.')[2])}f}"
            yield Figure("Hamidcha 2023", place, f"{machine}: {name}", printed, ours, why * (ours != printed))

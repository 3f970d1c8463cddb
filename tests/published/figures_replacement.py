"""Hamidcha's optimal policies for three machines of the port of Skikda, and their sensitivity tables."""

from collections.abc import Iterator

from app.catalogue import EXAMPLES
from app.documents import parse
from tests.published.figure import Figure
from tests.support import solve

SOURCE = "Hamidcha 2023"
REPAIRS = [1, 4, 7]
FACTORS = {"life_factor": [0.2, 0.4, 0.6, 0.8, 0.9], "repair_time_factor": [1.1, 1.3, 1.6, 1.8, 2.0]}
OPTIMA = {"CE222": ("0.9454", "3559.4"), "CE223": ("0.9521", "3789.8"), "CE232": ("0.8727", "6116.0")}
PLACES = {"CE222": "table 4.7", "CE223": "table 4.8", "CE232": "table 4.9"}
# Availabilities for k = 2, 5 and 8 in turn, each over the five values of the factor.
TABLES = {
    ("CE222", "life_factor"): """0.9474 0.9545 0.9599 0.9642 0.9660
        0.8131 0.8517 0.8892 0.9212 0.9344  0.6973 0.7542 0.8191 0.8846 0.9130""",
    ("CE222", "repair_time_factor"): """0.9669 0.9669 0.9669 0.9669 0.9669
        0.9360 0.9164 0.8799 0.8511 0.8189  0.9141 0.8517 0.7010 0.5729 0.4429""",
    ("CE223", "life_factor"): """0.9241 0.9342 0.9420 0.9480 0.9506
        0.7462 0.7952 0.8444 0.8878 0.9060  0.6089 0.6748 0.7538 0.8383 0.8764""",
    ("CE223", "repair_time_factor"): """0.9517 0.9517 0.9517 0.9517 0.9517
        0.9081 0.8812 0.8321 0.7944 0.7536  0.8780 0.7952 0.6132 0.4756 0.3497""",
    ("CE232", "life_factor"): """0.8083 0.8311 0.8490 0.8632 0.8692
        0.5048 0.5736 0.6528 0.7327 0.7695  0.3505 0.4183 0.5149 0.6424 0.7108""",
    ("CE232", "repair_time_factor"): """0.8720 0.8720 0.8720 0.8720 0.8720
        0.7739 0.7197 0.6318 0.5723 0.5143  0.7137 0.5736 0.3544 0.2390 0.1570""",
}

NO_BEST_AGE = (
    "Renewals take no time, so availability rises with the age for ever; "
    "the printed age is where the thesis's optimiser stopped."
)
WHY = {
    "CE222": "The table does not follow from the printed parameters: it implies a first repair of about "
    "12.1 hours, not 21.",
    "CE223": "The table is up to 0.0015 low: it implies a mean life of about 142.0 hours, not 142.84.",
    "CE232": "The table is up to 0.001 low, as the thesis's search stopped at 600 hours or less.",
}


def machine(name):
    return parse((EXAMPLES / f"quasi-renewal-skikda-{name.lower()}.json").read_bytes())


def availabilities(name, factor):
    """The cells of one half of a table, by the sensitivity operation."""
    vary = {"/policy/repairs": REPAIRS, f"/{factor}": FACTORS[factor]}
    study = solve("quasi-renewal", {"problem": machine(name), "vary": vary}, "sensitivity")
    return [cell["result"]["metrics"]["availability"] for cell in study["cells"]]


def figures() -> Iterator[Figure]:
    for name, (availability, age) in OPTIMA.items():
        result = solve("quasi-renewal", machine(name))
        ours = f"{result['metrics']['availability']:.4f}"
        why = "" if ours == availability else "The thesis's own formula and parameters give ours."
        yield Figure(SOURCE, "4.4.3", f"{name}: best availability", availability, ours, why)
        lives = str(result["policy"]["repairs"] + 1)
        yield Figure(SOURCE, "4.4.3", f"{name}: best k (repairs + 1)", "2", lives)
        yield Figure(
            SOURCE, "4.4.3", f"{name}: best age", age, result["policy"]["preventive_age"], NO_BEST_AGE
        )
    for (name, factor), table in TABLES.items():
        printed, found = table.split(), [f"{value:.4f}" for value in availabilities(name, factor)]
        values = f"{factor} {FACTORS[factor][0]} to {FACTORS[factor][-1]}"
        for line, repairs in enumerate(REPAIRS):
            theirs, ours = (", ".join(cells[5 * line : 5 * line + 5]) for cells in (printed, found))
            why = "" if theirs == ours else WHY[name]
            label = f"{name}: availability at k = {repairs + 1}, {values}"
            yield Figure(SOURCE, PLACES[name], label, theirs, ours, why)
    study = {"problem": machine("CE232"), "vary": {"/policy/repairs": REPAIRS}}
    cells = solve("quasi-renewal", study, "sensitivity")["cells"]
    ages = ", ".join(sorted({str(cell["result"]["policy"]["preventive_age"]) for cell in cells}))
    yield Figure(SOURCE, "tables 4.7 to 4.9", "Best ages", "1.99 to 600", ages, NO_BEST_AGE)

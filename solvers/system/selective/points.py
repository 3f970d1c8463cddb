"""Sets of partial plans, each of which remembers what it was made from."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.law import Floats
from solvers.system.selective.merging import merge
from solvers.system.selective.options import Options
from solvers.system.selective.terms import HOPELESS, Ints, hazard_of

# These keep one call of the kernel to a few tenths of a second.
MOST_PAIRS = 2_000_000
_MOST_COMPARISONS = 200_000_000

NO_PROGRAM: Ints = np.zeros((0, 3), dtype=np.int64)
NO_VALUES: Ints = np.zeros(0, dtype=np.int64)
NO_ROWS: Floats = np.zeros((0, 4))


class Origin(NamedTuple):
    """For each point, its row in each of the `parts`; without parts, the options that it takes."""

    rows: NDArray[np.integer[Any]]
    parts: tuple["Origin", ...] = ()


class Points(NamedTuple):
    """Alternative plans for some components, by rising cost."""

    table: Floats
    """Rows of (cost, work, hazard, then (down, up) of each node). The hazard is that of propagation, and of
    whole blocks of the top series."""
    nodes: tuple[int, ...]
    """The nodes of the graph whose chances they settle."""
    origin: Origin

    def take(self, rows: Ints) -> "Points":
        """Some of the points."""
        return Points(self.table[rows], self.nodes, Origin(rows[:, None], (self.origin,)))

    def as_block(self) -> "Points":
        """The points of a block of the top series, whose chance of failing then counts as hazard."""
        if not self.nodes:
            return self
        table = self.table[:, :3].copy()
        table[:, 2] = hazard_of(self.table[:, 3], self.table[:, 4], -table[:, 2])
        return Points(table, (), self.origin)


def paired(
    first: Points,
    second: Points,
    room: int,
    rows: Floats = NO_ROWS,
    program: Ints = NO_PROGRAM,
    kept: Ints = NO_VALUES,
    *,
    dominance: bool = True,
) -> Points | None:
    """The pairs that are worth keeping (see `merging.merge`), or None if there are more than `room`."""
    pairs = len(first.table) * len(second.table)
    if pairs * (4 + len(kept)) > 8 * MOST_PAIRS:
        return None
    size = min(pairs, room)
    table, back = np.empty((size, 3 + 2 * len(kept))), np.empty((size, 2), dtype=np.int32)
    patience = _MOST_COMPARISONS // pairs if dominance and pairs else 0
    count = merge(first.table, second.table, program, kept, rows, patience, table, back) if pairs else 0
    if count < 0:
        return None
    if size > 256:
        return Points(table[:count].copy(), (), Origin(back[:count].copy(), (first.origin, second.origin)))
    return Points(table[:count], (), Origin(back, (first.origin, second.origin)))


def plan_of(options: Options, picks: Iterable[tuple[Origin, int]]) -> Ints:
    """The plan made of one point from each set."""
    waiting, chosen = list(picks), []
    while waiting:
        (rows, parts), row = waiting.pop()
        if parts:
            waiting.extend(zip(parts, rows[row].tolist(), strict=True))
        else:
            chosen.extend(rows[row].tolist())
    plan = options.idle.copy()
    plan[options.place[chosen]] = chosen
    return plan


def hazard_column(log_quiet: Floats) -> Floats:
    """The hazard of propagation, kept finite."""
    return np.minimum(-log_quiet, HOPELESS)

"""From failure histories to advice for each asset."""

from solvers.core.problem import Problem
from solvers.fitting.history.evidence import examine
from solvers.fitting.history.request import HistoryAsset, HistoryRequest
from solvers.fitting.history.result import HistoryResult
from solvers.fitting.history.solve import solve
from solvers.fitting.history.table import table

__all__ = ["PROBLEM", "HistoryRequest", "HistoryResult", "solve"]

PROBLEM = Problem(
    "Given the work orders of my assets, which should be renewed before they fail, and when?",
    HistoryRequest,
    HistoryResult,
    solve,
    table=table,
    warm=lambda: examine([HistoryAsset(id="warm", intervals=[5, 2, 7, 1, 3])]).renewal.weibull.outline(),
)

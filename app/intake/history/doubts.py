"""Signs that the dates of a file of orders do not mean what they seem to."""

import numpy as np

from app.intake.table.clock import DAY
from solvers.core.law import Floats


def are_days(moments: Floats) -> bool:
    """Whether most moments have no time of day of their own: midnight, or midnight in another zone."""
    _, counts = np.unique(moments[~np.isnan(moments)] % DAY, return_counts=True)
    return bool(2 * counts.max(initial=0) > counts.sum())

"""A control for a part of the work that must leave something for the rest."""

from collections.abc import Callable

from solvers.core.control import Control


class Ration(Control):
    """Says stop after some seconds, once `spent` is true, or when the whole does. Reports to the whole."""

    def __init__(self, whole: Control, seconds: float, spent: Callable[[], bool] = lambda: False) -> None:
        super().__init__(seconds, whole.limits)
        self._whole, self._spent = whole, spent

    def should_stop(self) -> bool:
        return self._spent() or super().should_stop() or self._whole.should_stop()

    def report(self, progress: float, stage: str = "") -> None:
        self._whole.report(progress, stage)

"""The one way in which hot loops are compiled."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from solvers.core.control import excuse

F = TypeVar("F", bound=Callable[..., Any])


class _Compiling(threading.local, event.Listener):  # type: ignore[misc]
    """Keeps compiling out of time limits, so that a first request gets the answer that later ones do."""

    depth = 0
    since = 0.0

    def on_start(self, _: object) -> None:
        self.since = self.since if self.depth else time.monotonic()
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if not self.depth:
            excuse(time.monotonic() - self.since)


# This event also spans the wait for another thread's compilation.
event.register("numba:compiler_lock", _Compiling())


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, and keep the machine code on disk.

    A kernel cannot be interrupted: give each call a bounded amount of work and ask the control between calls.
    """
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """A kernel so small, or called from so few places, that its callers should absorb it."""
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy", forceinline=True)(function))

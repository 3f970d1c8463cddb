"""A bounded pool of worker threads, so that nothing heavy runs on the event loop."""

import asyncio
import contextvars
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from solvers.core.control import Control, Limits
from solvers.core.errors import UnavailableError

T = TypeVar("T")

# Most requests end sooner than this, and never pay for a task that watches the connection.
_WATCH_AFTER = 0.05


class Pool:
    """Used from the event loop's thread only."""

    def __init__(self, workers: int, queue_size: int, limits: Limits) -> None:
        self.workers = workers
        self.limits = limits
        self.closed = False
        self._capacity = workers + queue_size
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="solver")
        self._controls: set[Control] = set()

    @property
    def load(self) -> int:
        """Requests being solved or waiting."""
        return len(self._controls)

    def check_room(self) -> None:
        if self.closed:
            raise UnavailableError("This server is shutting down; try again shortly.")
        if self.load >= self._capacity:
            raise UnavailableError("Every worker is busy and the queue is full; try again shortly.")

    @property
    def busy(self) -> int:
        return min(self.load, self.workers)

    async def run(self, work: Callable[[Control], T], hang_up: Callable[[], Awaitable[object]]) -> T:
        """Run `work` in a worker. It is told to stop, or dropped from the queue, once `hang_up` returns."""
        self.check_room()
        control = Control(limits=self.limits)
        # A child's clock starts when a worker takes the request, so time in the queue is not charged to it.
        future = self._threads.submit(contextvars.copy_context().run, lambda: work(control.child()))
        self._controls.add(control)
        watchers: list[asyncio.Task[None]] = []

        async def watch() -> None:
            await hang_up()
            control.stop()
            future.cancel()

        loop = asyncio.get_running_loop()
        timer = loop.call_later(_WATCH_AFTER, lambda: watchers.append(loop.create_task(watch())))
        try:
            return await asyncio.wrap_future(future)
        except asyncio.CancelledError:
            if control.stopped and future.cancelled():
                raise UnavailableError("The caller hung up before a worker was free.") from None
            raise
        finally:
            control.stop()
            self._controls.discard(control)
            timer.cancel()
            for watcher in watchers:
                watcher.cancel()

    def close(self) -> None:
        """Take no more work, and have every solver return its best answer now."""
        self.closed = True
        for control in list(self._controls):
            control.stop()

"""A bounded pool of worker threads, so that nothing heavy runs on the event loop."""

import asyncio
import contextvars
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from solvers.core.control import Control, Limits
from solvers.core.errors import UnavailableError

T = TypeVar("T")

# Threads that share small requests spend longer passing the GIL round than solving. So one thread takes them
# in turn, and another joins whenever the queue has stood still for this long. Answers go out as often.
_PATIENCE = 0.005
# Most requests end sooner than this, and never pay for a task that watches the connection.
_WATCH_AFTER = 0.05


@dataclass(eq=False, slots=True)
class _Ticket:
    work: Callable[[Control], Any]
    context: contextvars.Context
    control: Control
    answer: asyncio.Future[Any]


class Pool:
    """Used from the event loop's thread only; `_work` alone runs in the workers."""

    def __init__(self, workers: int, queue_size: int, limits: Limits) -> None:
        self.workers = workers
        self.limits = limits
        self.closed = False
        self._capacity = workers + queue_size
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="solver")
        self._tickets: set[_Ticket] = set()
        self._waiting: deque[_Ticket] = deque()
        self._done: deque[tuple[_Ticket, Any, BaseException | None]] = deque()
        self._working = 0
        self._ticking = False

    @property
    def load(self) -> int:
        """Requests being solved or waiting."""
        return len(self._tickets)

    @property
    def busy(self) -> int:
        return min(self.load, self.workers)

    def check_room(self) -> None:
        if self.closed:
            raise UnavailableError("This server is shutting down; try again shortly.")
        if self.load >= self._capacity:
            raise UnavailableError("Every worker is busy and the queue is full; try again shortly.")

    async def run(self, work: Callable[[Control], T], hang_up: Callable[[], Awaitable[object]]) -> T:
        """Run `work` in a worker. It is told to stop, or dropped from the queue, once `hang_up` returns."""
        self.check_room()
        loop = asyncio.get_running_loop()
        answer: asyncio.Future[T] = loop.create_future()
        ticket = _Ticket(work, contextvars.copy_context(), Control(limits=self.limits), answer)
        self._tickets.add(ticket)
        self._waiting.append(ticket)
        self._attend()
        watchers: list[asyncio.Task[None]] = []

        async def watch() -> None:
            await hang_up()
            self._abandon(ticket)

        timer = loop.call_later(_WATCH_AFTER, lambda: watchers.append(loop.create_task(watch())))
        try:
            return await answer
        except asyncio.CancelledError:
            self._abandon(ticket)
            raise
        finally:
            self._tickets.discard(ticket)
            timer.cancel()
            for watcher in watchers:
                watcher.cancel()

    def close(self) -> None:
        """Take no more work, and have every solver return its best answer now."""
        self.closed = True
        for ticket in list(self._tickets):
            ticket.control.stop()

    def _abandon(self, ticket: _Ticket) -> None:
        ticket.control.stop()
        try:
            self._waiting.remove(ticket)
        except (ValueError, IndexError, RuntimeError):
            # A worker has it, or is about to, and will find it stopped.
            return
        if not ticket.answer.done():
            ticket.answer.set_exception(UnavailableError("The caller hung up before a worker was free."))

    def _attend(self) -> None:
        """While any request waits, a worker is at work and `_tick` is due."""
        if self._waiting and not self._working:
            self._add_worker()
        if self._waiting and not self._ticking:
            self._tick(None)
        # Last, as a worker that has just emptied the queue may have left an answer behind it.
        self._deliver()

    def _tick(self, first_before: _Ticket | None) -> None:
        try:
            first = self._waiting[0]
        except IndexError:
            first = None
        self._deliver()
        self._ticking = first is not None
        if self._ticking:
            if first is first_before and self._working < self.workers:
                self._add_worker()
            asyncio.get_running_loop().call_later(_PATIENCE, self._tick, first)

    def _add_worker(self) -> None:
        self._working += 1
        loop = asyncio.get_running_loop()
        # After the requests that arrived together have all joined the queue.
        loop.call_soon(self._threads.submit, self._work, loop)

    def _work(self, loop: asyncio.AbstractEventLoop) -> None:
        while True:
            try:
                ticket = self._waiting.popleft()
            except IndexError:
                loop.call_soon_threadsafe(self._rest)
                return
            try:
                # A child's clock starts now, so time in the queue is not charged to the request.
                self._done.append((ticket, ticket.context.run(ticket.work, ticket.control.child()), None))
            except BaseException as error:
                self._done.append((ticket, None, error))

    def _rest(self) -> None:
        self._working -= 1
        self._attend()

    def _deliver(self) -> None:
        while self._done:
            ticket, result, error = self._done.popleft()
            if ticket.answer.done():
                continue
            if error:
                ticket.answer.set_exception(error)
            else:
                ticket.answer.set_result(result)

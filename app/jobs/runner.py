"""Solves the parts that the queue hands to this process."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TypeVar

from app import logs
from app.catalogue import find
from app.documents import Document, document_of, parse
from app.errors import details_of, unexpected
from app.jobs.database import OUTAGES
from app.jobs.ledger import Claim, Ledger, Remains
from app.jobs.plan import call_of
from app.jobs.queue import Abandoned
from app.operations import perform
from app.operations.batch import batch_document, solve_items
from solvers.core.control import Control, Limits
from solvers.core.errors import MaintoptError

T = TypeVar("T")

_MOST_CRASHES = 3
_REPORT_SECONDS = 0.2
_BEST_SECONDS = 1.0


class Runner:
    def __init__(self, ledger: Ledger, limits: Limits) -> None:
        self._ledger = ledger
        self._limits = limits
        self._leaving = threading.Event()
        # Parts on their last attempt take turns, so that one that kills its worker takes no other with it.
        self._last_attempt = threading.Lock()

    def run(self, job_id: str, number: int) -> None:
        """See a part through. Calling this again, after a crash at any point, does what is left."""
        crashes = self._patiently(lambda: self._ledger.attempts(job_id, number))
        if crashes >= _MOST_CRASHES:
            self._patiently(lambda: self.give_up(job_id))
            return
        with self._last_attempt if crashes == _MOST_CRASHES - 1 else nullcontext():
            claim = self._patiently(lambda: self._ledger.begin(job_id, number))
            if (
                claim
                and not self._solve(claim)
                and self._patiently(lambda: self._ledger.attempts(job_id, number))
            ):
                # Taken for dead, and replaced. The queue ignores this unless the part is still ours there.
                raise MaintoptError("Another worker has taken this part over.")
        self._patiently(lambda: self.settle(job_id))

    def leave(self) -> None:
        """Stop every solver, and leave its part to another worker."""
        self._leaving.set()

    def give_up(self, job_id: str) -> None:
        error = MaintoptError(
            "Workers kept dying while they ran this job, so it was given up. It may need more memory than "
            "they have; the server's log has the details."
        )
        if self._ledger.end(job_id, {"error": details_of(error)}):
            logs.event("job given up", logging.ERROR, job_id=job_id)

    def settle(self, job_id: str) -> None:
        """End a batch whose parts are all done, or a canceled job that nobody is running."""
        if remains := self._ledger.remains(job_id):
            result = (
                self._joined(job_id, remains) if remains.operation == "batch" and remains.started else None
            )
            self._ledger.end(job_id, {"result": result} if result else {})

    def _solve(self, claim: Claim) -> bool:
        """Solve a part and store what comes of it. False if the claim was lost on the way."""
        logs.event("part begun", job_id=claim.job_id, part=claim.number, attempt=claim.attempt)
        control = Control(math.inf if claim.time_left is None else claim.time_left, self._limits)
        call = call_of(claim.request)
        outcome: dict[str, Document]
        with self._reporting(claim, control):
            try:
                if call.operation == "batch":
                    outcome = {"answers": _answers(claim.request, control)}
                else:
                    outcome = {"result": perform(call, control)}
            except MaintoptError as error:
                outcome = {"error": details_of(error)}
            except Exception:
                logs.log.exception("job failed", extra={"fields": {"job_id": claim.job_id}})
                outcome = {"error": details_of(unexpected())}
        if "answers" in outcome:
            return self._patiently(lambda: self._ledger.hand_in(claim, outcome["answers"], control.progress))
        return self._patiently(lambda: self._ledger.end(claim.job_id, outcome, claim))

    @contextmanager
    def _reporting(self, claim: Claim, control: Control) -> Iterator[None]:
        """Meanwhile, store progress and the best answer, and stop the solver when it is no longer wanted."""
        solved = threading.Event()

        def report() -> None:
            best_due = 0.0
            while not solved.wait(_REPORT_SECONDS):
                if self._leaving.is_set():
                    control.stop()
                    return
                start = time.monotonic()
                best = _best(control) if start >= best_due else None
                # The solver goes on through an outage.
                with suppress(*OUTAGES):
                    if self._ledger.report(claim, control.progress, control.stage, best) != "held":
                        control.stop()
                if best:
                    # A large answer takes time from the solver: a tenth of it at most.
                    best_due = start + max(_BEST_SECONDS, 10 * (time.monotonic() - start))

        threading.Thread(target=report, name="job-progress", daemon=True).start()
        try:
            yield
        finally:
            solved.set()

    def _joined(self, job_id: str, remains: Remains) -> Document | None:
        """A batch's result from its parts; None if the job has meanwhile ended or been deleted."""
        stopped = Control(limits=self._limits)
        stopped.stop()
        answers, cut_short = [], False
        for number in range(remains.parts):
            part = self._ledger.document(job_id, f"answers-{number}")
            if part is None:
                request = self._ledger.document(job_id, f"request-{number}")
                if request is None:
                    return None
                part = _answers(request, stopped)
            answers += part["results"]
            cut_short |= part["cut_short"]
        result = batch_document(
            answers, stopped if remains.canceling else Control(0 if cut_short else math.inf)
        )
        result["solver"]["seconds"] = round(remains.spent, 6)
        return result

    def _patiently(self, step: Callable[[], T]) -> T:
        """Do a step of bookkeeping, waiting out any outage of the database."""
        while not self._leaving.is_set():
            with suppress(*OUTAGES):
                return step()
            self._leaving.wait(0.5)
        raise Abandoned


def _answers(request: Document, control: Control) -> Document:
    call = call_of(request)
    results = solve_items(find(call.problem), parse(call.body)["items"], control, request["first"])
    return {"results": results, "cut_short": control.should_stop()}


def _best(control: Control) -> Document | None:
    try:
        best = control.best()
        return document_of(best) if best else None
    except Exception:
        logs.log.exception("could not build the best answer so far")
        return None

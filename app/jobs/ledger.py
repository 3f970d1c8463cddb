"""Jobs in the database, as workers take, advance and end them.

Each write first locks the job's row, so those of one job take turns. Each can be repeated after an outage.
"""

from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from app import logs
from app.documents import Document
from app.jobs.database import documents, jobs, now, packed, parts, unpacked
from app.jobs.job import UNFINISHED

Standing = Literal["held", "canceling", "lost"]

# A longer silence than this means that no part was running, and is not charged to a batch's time limit.
_LONGEST_SILENCE = 2.0


@dataclass(frozen=True)
class Claim:
    """One attempt at a part. Once another attempt begins, nothing that this one writes is kept."""

    job_id: str
    number: int
    attempt: int
    request: Document
    time_left: float | None


@dataclass(frozen=True)
class Remains:
    """A job at which no worker has anything more to do."""

    operation: str
    started: bool
    canceling: bool
    spent: float
    parts: int


class Ledger:
    def __init__(self, engine: sa.Engine, worker: str, retention: float) -> None:
        self._engine = engine
        self._now = now(engine)
        self._worker = worker
        self._retention = retention

    def attempts(self, job_id: str, number: int) -> int:
        """How often an unfinished part was begun and not handed back: the workers that died with it."""
        with self._engine.connect() as connection:
            query = (
                sa.select(parts.c.attempts)
                .join(jobs)
                .where(_unfinished(job_id), _part(job_id, number), ~parts.c.done)
            )
            return connection.scalar(query) or 0

    def begin(self, job_id: str, number: int) -> Claim | None:
        """Take a part; None if it needs no solving."""
        with self._engine.begin() as connection:
            job = self._lock(connection, job_id)
            if job is None:
                return None
            part = parts.update().where(_part(job_id, number), ~parts.c.done)
            if job.canceling:
                connection.execute(part.values(worker=None))
                return None
            part = part.values(worker=self._worker, attempts=parts.c.attempts + 1)
            attempt = connection.scalar(part.returning(parts.c.attempts))
            if attempt is None:
                return None
            if job.status == "queued":
                connection.execute(_job(job_id).values(status="running", started_at=self._now))
            request = connection.execute(_text(job_id, f"request-{number}")).scalar_one()
        time_left = None if job.time_limit is None else job.time_limit - job.spent
        return Claim(job_id, number, attempt, unpacked(request), time_left)

    def report(self, claim: Claim, progress: float, stage: str, best: Document | None) -> Standing:
        text = best and packed(best)
        with self._engine.begin() as connection:
            job = self._hold(connection, claim, progress=progress)
            if job is None:
                return "lost"
            if stage and stage != job.stage:
                connection.execute(_job(claim.job_id).values(stage=stage))
            if text:
                _put(connection, claim.job_id, "best", text)
            return "canceling" if job.canceling else "held"

    def hand_in(self, claim: Claim, answers: Document, progress: float) -> bool:
        """Keep the answers to one part of a batch. False if the claim was lost."""
        text = packed(answers)
        with self._engine.begin() as connection:
            if self._hold(connection, claim, progress=progress, done=True) is None:
                return False
            _put(connection, claim.job_id, f"answers-{claim.number}", text)
            return True

    def hand_back(self) -> None:
        """Give up this worker's parts, without counting that against them."""
        mine = parts.update().where(parts.c.worker == self._worker, ~parts.c.done)
        with self._engine.begin() as connection:
            connection.execute(mine.values(worker=None, attempts=parts.c.attempts - 1))

    def remains(self, job_id: str) -> Remains | None:
        """The job, if it is time to end it: every part is done, or it is canceled and none is running."""
        query = sa.select(jobs, parts.c.worker, parts.c.done).join(parts).where(_unfinished(job_id))
        with self._engine.connect() as connection:
            rows = connection.execute(query).all()
        if not rows or not all(row.done or (row.canceling and row.worker is None) for row in rows):
            return None
        job = rows[0]
        return Remains(job.operation, job.status == "running", job.canceling, job.spent, len(rows))

    def document(self, job_id: str, name: str) -> Document | None:
        with self._engine.connect() as connection:
            text = connection.scalar(_text(job_id, name))
        return None if text is None else unpacked(text)

    def end(self, job_id: str, outcome: dict[str, Document], claim: Claim | None = None) -> bool:
        """End a job with its `result` or `error`, and drop its request. False if that is not ours to do."""
        texts = {name: packed(document) for name, document in outcome.items()}
        with self._engine.begin() as connection:
            job = self._hold(connection, claim, done=True) if claim else self._lock(connection, job_id)
            if job is None:
                return False
            status = "canceled" if job.canceling else "failed" if "error" in outcome else "succeeded"
            if job.canceling and outcome.get("result", {}).get("status", "") == "no_solution_found":
                texts = {}
            if job.canceling and "result" not in texts:
                best = connection.scalar(_text(job_id, "best"))
                texts = {"result": best} if best else {}
            connection.execute(documents.delete().where(documents.c.job_id == job_id))
            for name, text in texts.items():
                _put(connection, job_id, name, text)
            times = {"finished_at": self._now, "expires_at": self._now + self._retention}
            connection.execute(_job(job_id).values(status=status, stage=None, **times))
        logs.event("job ended", job_id=job_id, problem=job.problem, status=status)
        return True

    def _lock(self, connection: sa.Connection, job_id: str) -> sa.Row[Any] | None:
        """The job, if it is unfinished, with the time since the last write charged to it."""
        silence = self._now - jobs.c.touched_at
        spent = jobs.c.spent + sa.case((silence.between(0, _LONGEST_SILENCE), silence), else_=0.0)
        touch = jobs.update().where(_unfinished(job_id)).values(spent=spent, touched_at=self._now)
        return connection.execute(touch.returning(jobs)).first()

    def _hold(self, connection: sa.Connection, claim: Claim, **values: Any) -> sa.Row[Any] | None:
        """The locked job, with these values set on the part; None if the claim no longer stands."""
        job = self._lock(connection, claim.job_id)
        ours = (parts.c.worker == self._worker) & (parts.c.attempts == claim.attempt)
        part = parts.update().where(_part(claim.job_id, claim.number), ours).values(**values)
        return job if job and connection.execute(part).rowcount else None


def _unfinished(job_id: str) -> sa.ColumnElement[bool]:
    return (jobs.c.id == job_id) & jobs.c.status.in_(UNFINISHED)


def _job(job_id: str) -> sa.Update:
    return jobs.update().where(jobs.c.id == job_id)


def _part(job_id: str, number: int) -> sa.ColumnElement[bool]:
    return (parts.c.job_id == job_id) & (parts.c.number == number)


def _named(job_id: str, name: str) -> sa.ColumnElement[bool]:
    return (documents.c.job_id == job_id) & (documents.c.name == name)


def _text(job_id: str, name: str) -> sa.Executable:
    return sa.select(documents.c.json).where(_named(job_id, name))


def _put(connection: sa.Connection, job_id: str, name: str, text: str) -> None:
    connection.execute(documents.delete().where(_named(job_id, name)))
    connection.execute(documents.insert().values(job_id=job_id, name=name, json=text))

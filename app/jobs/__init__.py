"""Durable jobs: work that is stored before it is accepted, and outlives any process."""

from app.jobs.service import Jobs, run_worker

__all__ = ["Jobs", "run_worker"]

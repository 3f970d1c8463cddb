"""FastAPI with nothing to do, which the service is measured against."""

from fastapi import FastAPI

app = FastAPI()


@app.post("/threaded")
def threaded() -> dict[str, str]:
    """In a worker thread, as any route that computes must be."""
    return {}


@app.post("/inline")
async def inline() -> dict[str, str]:
    """On the event loop."""
    return {}

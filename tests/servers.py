"""Real `maintopt serve` processes on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

ROOT = Path(__file__).parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(**settings):
    """This process's environment with exactly these MAINTOPT_* settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MAINTOPT_")}
    chosen = {f"MAINTOPT_{name.upper()}": str(value) for name, value in ({"warm_up": 0} | settings).items()}
    return inherited | chosen


def eventually(condition, seconds=60):
    """Wait for a true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


@contextmanager
def serving(folder, **settings):
    """An httpx client of a new server, with its `process` and the path of its `log`."""
    port = free_port()
    log = Path(folder) / f"server-{port}.log"
    command = [sys.executable, "-m", "app", "serve", "--port", str(port)]
    env = environment(**({"data_dir": folder} | settings))
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=ROOT, env=env, stdout=output, stderr=output)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client:

            def answers():
                assert process.poll() is None, log.read_text()
                try:
                    return client.get("/health").is_success
                except httpx.TransportError:
                    return False

            eventually(answers)
            client.process, client.log = process, log
            yield client
    finally:
        process.kill()
        process.wait()

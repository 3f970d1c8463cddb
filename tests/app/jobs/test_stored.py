"""What is stored: results of real problems, their expiry, and stores written by released versions."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app.catalogue import EXAMPLES
from tests.app.held import HELD
from tests.app.jobs.calls import ASYNC, batch, ended, submit
from tests.servers import eventually, serving
from tests.support import example, solve

WAIT = {"Prefer": "respond-async, wait=100"}


def timeless(document):
    if isinstance(document, dict):
        return {name: timeless(value) for name, value in document.items() if name != "seconds"}
    return [timeless(item) for item in document] if isinstance(document, list) else document


def sql(folder, script):
    with closing(sqlite3.connect(folder / "jobs.sqlite", timeout=30)) as connection:
        return connection.execute(script).fetchall()


def restore(folder, name):
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as connection:
        connection.executescript((Path(__file__).parent / name).read_text())


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("redundancy", {"json": example("redundancy")}),
        (
            "age-replacement/batch",
            {"json": batch([example("age-replacement")] * 1200 + [{}], time_limit=600)},
        ),
        (
            "redundancy/sensitivity",
            {"json": {"problem": example("redundancy"), "vary": {"/required": [2, 3]}}},
        ),
        (
            "system-reliability?mission_time=100",
            {"files": {"file": (EXAMPLES / "fire-water.xml").read_bytes()}},
        ),
        ("imports/open-psa?mission_time=100", {"content": (EXAMPLES / "fire-water.xml").read_bytes()}),
    ],
    ids=["solve", "batch", "sensitivity", "file", "import"],
)
def test_a_job_gives_the_answer_of_the_plain_request(http, route, body):
    plain = http.post(f"/v1/{route}", **body)
    assert plain.status_code == 200, plain.text
    url = http.post(f"/v1/{route}", headers=ASYNC, **body).headers["location"]
    assert timeless(ended(http, url)["result"]) == timeless(plain.json())
    assert (
        http.get(f"{url}/result", headers={"Accept": "text/csv"}).text[:200]
        == (http.post(f"/v1/{route}", headers={"Accept": "text/csv"}, **body).text[:200])
    )


def test_a_report_has_its_charts_though_the_request_asked_for_no_curves(http):
    response = http.post("/v1/redundancy", json=example("redundancy"), headers=WAIT)
    assert "curves" not in response.json()
    title = solve("redundancy", example("redundancy") | {"curves": True})["curves"][0]["title"]
    for end in ("", "/result"):
        report = http.get(response.headers["location"] + end, headers={"Accept": "text/html"})
        assert report.headers["content-type"].startswith("text/html")
        assert title in report.text


def test_a_job_expires_and_leaves_nothing_behind(tmp_path):
    with serving(tmp_path, program=HELD, job_retention=0.5) as http:
        key = {"Idempotency-Key": "nightly"}
        url = submit(http, {}, **key)
        eventually(lambda: http.get(url).status_code == 404)
        assert submit(http, {"label": "the next night"}, **key) != url
        tables = (
            "maintopt_jobs",
            "maintopt_parts",
            "maintopt_documents",
            "workflow_status",
            "workflow_input",
        )
        eventually(lambda: not any(sql(tmp_path, f"SELECT 1 FROM {table}") for table in tables))


def test_a_store_of_format_1_is_read_and_its_unfinished_jobs_are_finished(tmp_path):
    """format-1.sql is a dump of what version 1.0.0 wrote before it was killed. Never regenerate it."""
    restore(tmp_path, "format-1.sql")
    request = {"required": 5, "failure_rate": 0.01, "call_out_time": 0.3, "repair_time": 0.1}
    policy = solve("redundancy", request)["policy"]
    with serving(tmp_path) as http:
        urls = [f"/v1/jobs/{job['id']}" for job in reversed(http.get("/v1/jobs").json()["jobs"])]
        succeeded, canceled, interrupted, queued, items = (ended(http, url) for url in urls)
        assert (succeeded["result"]["policy"], "curves" in succeeded["result"]) == (policy, False)
        assert http.get(urls[0], headers={"Accept": "text/html"}).status_code == 200
        assert canceled["status"] == "canceled"
        assert interrupted["result"]["policy"] == queued["result"]["policy"] == policy
        assert [answer["result"]["policy"] for answer in items["result"]["results"]] == [policy] * 2
        body = b'{"required":5,"failure_rate":0.01,"call_out_time":0.3,"repair_time":0.1}'
        repeat = http.post("/v1/redundancy", content=body, headers=ASYNC | {"Idempotency-Key": "first"})
        assert repeat.headers["location"] == urls[0]


def test_a_store_of_a_later_format_is_left_alone(tmp_path):
    restore(tmp_path, "format-1.sql")
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as connection, connection:
        connection.execute("UPDATE maintopt_format SET version = 99")
    before = sql(tmp_path, "SELECT * FROM maintopt_jobs")
    with serving(tmp_path, program=HELD) as http:
        assert http.get("/v1/jobs").status_code == 503
        assert http.post("/v1/held", json={}).status_code == 200
        assert "format 99" in http.log.read_text()
    assert sql(tmp_path, "SELECT * FROM maintopt_jobs") == before

import pytest

import maintopt
from tests.servers import ROOT, eventually, free_port, serving

ONE = {"required": 1, "failure_rate": 1, "repair_time": 1}


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("keyed"), api_keys="a-key-for-the-client-tests") as http:
        yield str(http.base_url)


@pytest.fixture
def client(url):
    with maintopt.Client(url, "a-key-for-the-client-tests") as client:
        yield client


def test_every_operation_answers(client):
    assert "redundancy" in [problem["name"] for problem in client.problems()]
    assert client.solve("redundancy", ONE)["metrics"]["availability"] == 0.5
    assert [answer["id"] for answer in client.batch("redundancy", {"a": ONE, "b": {}})["results"]] == [
        "a",
        "b",
    ]
    (cell,) = client.sensitivity("redundancy", ONE, {"/repair_time": (3,)})["cells"]
    assert cell["result"]["metrics"]["availability"] == 0.25


def test_a_file_goes_with_its_options(client):
    plan = client.solve(
        "history-plan", ROOT / "examples" / "skikda.csv", preventive_cost=1, corrective_cost=5
    )
    assert plan["assets"]["CE232"]["recommendation"]["policy"] == {"preventive_age": "never"}


def test_errors_are_raised_as_our_own(client, url):
    with pytest.raises(maintopt.InputError) as raised:
        client.solve("redundancy", ONE | {"required": 0})
    assert raised.value.faults[0].pointer == "/required"
    with pytest.raises(maintopt.NotFoundError):
        client.example("no such?problem")
    with maintopt.Client(url, "wrong") as stranger, pytest.raises(maintopt.UnauthorizedError):
        stranger.problems()
    absent = maintopt.Client(f"http://127.0.0.1:{free_port()}", retries=0)
    with absent, pytest.raises(maintopt.UnavailableError):
        absent.problems()


def test_it_waits_for_a_job_and_raises_a_failed_one(client):
    job = client.submit("redundancy", ONE, idempotency_key="order-1")
    assert client.submit("redundancy", ONE, idempotency_key="order-1")["id"] == job["id"]
    assert client.wait(job["id"])["metrics"]["availability"] == 0.5
    client.delete(job["id"])
    with pytest.raises(maintopt.NotFoundError):
        client.job(job["id"])
    with pytest.raises(maintopt.InputError, match="must be installed"):
        client.wait(client.submit("redundancy", ONE | {"required": 3, "policy": {"installed": 2}})["id"])


def test_a_job_outlives_a_timeout_and_keeps_its_best_when_canceled(client):
    request = client.example("condition-monitoring") | {"precision": 1e-5, "time_limit": 600}
    job_id, seen = client.submit("condition-monitoring", request)["id"], []
    with pytest.raises(TimeoutError):
        client.wait(job_id, timeout=0, on_progress=seen.append)
    assert seen[0]["id"] == job_id
    eventually(lambda: "best" in client.job(job_id), 120)
    client.cancel(job_id)
    assert client.wait(job_id)["status"] == "feasible"

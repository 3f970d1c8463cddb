import os

import pytest

from tests import postgres


@pytest.fixture(scope="session")
def cluster():
    if postgres.programs() is None:
        if os.environ.get("CI") == "true":
            pytest.fail("CI must test PostgreSQL, which is not installed")
        pytest.skip("PostgreSQL is not installed")
    with postgres.cluster() as server:
        yield server


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def new_store(request):
    """Gives the settings for an empty store. SQLite needs none: it lives in the server's folder."""
    if request.param == "sqlite":
        return dict
    server = request.getfixturevalue("cluster")
    return lambda: {"database_url": server.new_database()}

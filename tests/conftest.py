import pytest
from hypothesis import settings

from tests.servers import serving

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def http(tmp_path_factory):
    """An httpx client of one real server with default settings."""
    with serving(tmp_path_factory.mktemp("server")) as client:
        yield client

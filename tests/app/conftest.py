import pytest


@pytest.fixture
def gate(tmp_path):
    """A file that does not exist yet, for the `until` of a held request."""
    return tmp_path / "gate"

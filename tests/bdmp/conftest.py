import pytest

from dfmlp import bdmp


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Loads a model from its text, or its bytes."""
    path = tmp_path_factory.mktemp("bdmp") / "model.bdmp"

    def load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return bdmp.load(path)

    return load

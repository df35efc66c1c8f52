import importlib.util

import pytest
from hypothesis import HealthCheck, Phase, settings

from dfmlp.cli.main import run

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    phases=[Phase.generate],  # most examples are seeds, which shrinking does not simplify
    suppress_health_check=list(HealthCheck),
)
# For a longer hunt: pytest --hypothesis-profile thorough
settings.register_profile(
    "thorough", settings.get_profile("quick"), derandomize=False, max_examples=1500
)
settings.load_profile("quick")

# One process can hold only one embedded Prolog. scripts/test-janus runs the suite with janus.
EMBEDDED = "janus" if importlib.util.find_spec("janus_swi") else "pyswip"


@pytest.fixture
def command(capsys):
    def call(*arguments, status=0):
        assert run(list(map(str, arguments))) == status
        return capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def embedded():
    return EMBEDDED


@pytest.fixture(scope="session", params=[EMBEDDED, "process"])
def prolog_backend(request):
    return request.param


@pytest.fixture(scope="session", params=[EMBEDDED, "process", "none"])
def backend(request):
    return request.param

import json
import os
from typing import NamedTuple

import mpmath
import pytest
from hypothesis import HealthCheck, settings

from symgittins.cli.main import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers of pytest -n already fill the cores

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def sixty_digits():
    """For the tests' own arithmetic. The package does not look at it."""
    with mpmath.workdps(60):
        yield


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run

"""Fixtures that run the same test on every backend."""

import pytest
from hypothesis import HealthCheck, settings

from cellassembly import backends

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=backends.SIMULATORS)
def backend(request):
    if not backends.is_installed(request.param):
        pytest.skip(f"{request.param} is not installed")
    return request.param

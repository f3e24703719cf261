import pytest
from hypothesis import settings

import hallmc as hm

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=["rust", "cython"])
def backend(request):
    """Runs a test in each back end. A missing one fails rather than skips."""
    assert request.param in hm.backends()
    return request.param

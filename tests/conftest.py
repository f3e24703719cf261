import logging
import sys

import pytest
from hypothesis import settings

import hallmc as hm
from hallmc.cli import main

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=["rust", "cython"])
def backend(request):
    """Runs a test in each back end. A missing one fails rather than skips."""
    assert request.param in hm.backends()
    return request.param


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, which saves a second of imports, and returns what it printed."""
    monkeypatch.setattr(logging.getLogger("hallmc"), "handlers", [])  # which the command replaces

    def run(line, *more, status=0):
        monkeypatch.setattr(sys, "argv", ["hallmc", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as caught:
            main()
        printed = capsys.readouterr()
        assert caught.value.code == status, printed.err
        return printed

    return run

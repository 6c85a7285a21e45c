import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from ldpckit.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of public matrices, curves and standards' tables."""
    folder = os.environ.get("LDPCKIT_REFERENCE_DATA")
    if not folder:
        pytest.skip("LDPCKIT_REFERENCE_DATA doesn't name the folder of public reference data")
    return Path(folder).resolve(strict=True)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process."""
    monkeypatch.setenv("COLUMNS", "160")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run

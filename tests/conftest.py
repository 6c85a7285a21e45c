import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import ldpckit
from ldpckit.cli.app import main
from ldpckit.decoding.plugins import registry
from ldpckit.kernels import isa

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "Agg"  # or an example that uses pyplot would open a window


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


@pytest.fixture(params=isa.WIDEST_FIRST)
def each_isa(request, monkeypatch):
    """Runs a test on every build of the kernels that this machine can run."""
    if request.param not in isa.available():
        pytest.skip(f"this machine has no {request.param}")
    monkeypatch.setattr(isa, "in_use", lambda: request.param)
    return request.param


@pytest.fixture
def register(monkeypatch):
    """`ldpckit.register` for rules and decoders by name, undone after the test."""
    monkeypatch.setattr(registry, "_algorithms", registry.algorithms())

    def add(rules=None, decoders=None):
        class Notebook:
            @ldpckit.hookimpl
            def ldpckit_reweighting_rules(self):
                return rules or {}

            @ldpckit.hookimpl
            def ldpckit_decoders(self):
                return decoders or {}

        ldpckit.register(Notebook())

    return add

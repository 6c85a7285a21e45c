import enum
import hashlib
import runpy
import subprocess
import sys
import threading
from dataclasses import dataclass, field, make_dataclass, replace
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import ldpckit
from ldpckit.decoding.config import resolve
from ldpckit.decoding.plugins import registry
from ldpckit.kernels.settings import Settings
from ldpckit.simulation.identity import DecoderIdentity, plain_value


@dataclass
class Table:
    shown: object
    hidden: object = field(default=None, repr=False)


@dataclass
class Ramp:
    start: float
    steps: tuple


class Bare:
    def __init__(self, value):
        self.value, self.itself = value, self


class Colour(enum.Enum):
    RED = 1


def key_of(algo, **options):
    return DecoderIdentity(resolve(ldpckit.load_code("bch:15:7"), algo, options)).key


def large(middle):
    array = np.zeros(5000)
    array[2500] = middle
    return array


@pytest.mark.parametrize(
    "make",
    [
        large,
        lambda x: [large(x)],
        lambda x: {"table": (large(x),)},
        lambda x: [np.array([0.1 + x * 1e-12])],
        lambda x: np.zeros(6).reshape(x, -1),
        lambda x: np.zeros(8 // x, f"i{x}"),
        lambda x: np.array([[x], None], object),
        lambda x: np.ma.array([1, 2], mask=[x == 1, x == 2]),
        lambda x: sp.csr_array(large(x)[None]),
        lambda x: ldpckit.peg(24, 12, 3, seed=x),
        lambda x: Table(large(x)),
        lambda x: Table((1, 2), hidden=x),
        lambda x: SimpleNamespace(a=large(x)),
        lambda x: lambda llr: llr * x,
        lambda x: (lambda llr: llr + 1) if x == 1 else (lambda llr: llr - 1),
        lambda x: partial(np.multiply, large(x)),
        lambda x: {"a", "b", str(x)},
        np.random.default_rng,
        Bare,
    ],
)
def test_options_are_known_by_what_they_hold(make):
    assert plain_value(make(1)) == plain_value(make(1)) != plain_value(make(2))


@pytest.mark.parametrize(
    "value",
    [
        [1, 0.5, -1e-9, "a b", None],
        {"a": (1, 2), "b": {3, 4}},
        [np.array([1.0, 0.25]), np.float64(2), np.arange(3)],
        Ramp(0.5, (1, 2)),
        Fraction(1, 3),
        Colour.RED,
        range(3),
        1j,
        b"x",
        np.float32,
        np.dtype("int8"),
        np.tanh,
        max,
    ],
    ids=repr,
)
def test_a_repr_that_tells_all_is_kept_so_that_stored_runs_continue(value):
    assert plain_value(value) == repr(value)


def test_so_is_the_hash_of_a_vector():
    assert plain_value(large(1)) == hashlib.sha256(large(1).astype("<f8").tobytes()).hexdigest()


def test_what_cannot_be_looked_into_equals_nothing():
    option = Bare(threading.Lock())
    assert plain_value(option) != plain_value(option)


def test_another_process_agrees():
    program = (
        "from ldpckit.simulation.identity import *;"
        "print(plain_value([set('abcdef'), lambda x: np.tanh(x) in {'p', 'q'}]))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", program]) for _ in range(2)]
    assert runs[0] == runs[1]


class Flipper:
    def __init__(self, code, *, tables):
        self.inner, self.sign = ldpckit.Decoder(code), tables[0][2500]

    def decode(self, llr):
        return self.inner.decode(llr * self.sign)


def test_a_run_is_continued_only_by_the_same_decoder(register, tmp_path):
    register(decoders={"flipper": Flipper})
    run = partial(ldpckit.simulate, ldpckit.peg(48, 24, 3), "flipper", ldpckit.AWGN(9))
    for sign in (1, -1, 1):
        [point] = run(tables=[large(sign)], max_frames=50, out=tmp_path / "run.csv")
        assert point.fer == (sign < 0)
    assert len(ldpckit.read_results(tmp_path / "run.csv")) == 2


@pytest.mark.filterwarnings("ignore:the name")
@pytest.mark.parametrize(
    "bind", [lambda it: partial(Flipper, tables=it), lambda it: lambda c: Flipper(c, tables=it)]
)
def test_what_is_bound_into_a_factory_counts_too(register, bind):
    seen = []
    for sign in (1, -1, 1):
        register(decoders={"bound": bind([large(sign)])})
        seen.append(key_of("bound"))
    assert seen[0] == seen[2] != seen[1]


def test_an_edited_rule_has_a_new_identity_and_other_spellings_have_none(register):
    register(rules={"mine": lambda code: np.full(8, 0.8)})
    before = key_of("mine")
    assert key_of("mine:max_iter=60,osd=none", osd=2, threads=1, soft_output=False) == before
    with pytest.warns(UserWarning, match="later one is used"):
        register(rules={"mine": lambda code: np.full(8, 0.7)})
    assert key_of("mine") != before


def test_each_built_in_decoder_declares_its_revision():
    for it in registry.algorithms().values():
        if (it.package, it.kind) == ("ldpckit", "decoder"):
            assert vars(it.function)["ldpckit_revision"] >= 1


@pytest.mark.filterwarnings("ignore:the name")
def test_a_declared_revision_stands_for_the_source_and_the_defaults(register):
    def first(code, *, a=1):
        pass

    def extended(code, *, a=1, new=3):
        pass

    keys = []
    for factory, revision in ((first, 1), (extended, 1), (extended, 2)):
        factory.ldpckit_revision = revision
        register(decoders={"mine": factory})
        keys.append(key_of("mine"))
    assert keys[0] == keys[1] != keys[2] == key_of("mine:new=3") != key_of("mine:new=4")


def test_a_new_setting_of_the_rules_counts_only_if_it_is_used(monkeypatch):
    later = make_dataclass("Later", [("new", int, 3)], bases=(Settings,), frozen=True)
    monkeypatch.setattr("ldpckit.simulation.identity.Settings", later)
    config = resolve(ldpckit.load_code("bch:15:7"), "bp", {})
    keys = [DecoderIdentity(replace(config, options=config.options | {"new": n})) for n in (3, 4)]
    assert key_of("bp") == keys[0].key != keys[1].key


SCRIPT = """
import enum, functools, pathlib
import numpy as np
LIMIT, OTHER = 3, 4
Side = enum.Enum("Side", "LEFT RIGHT")

@functools.wraps(abs)
def helper(x, *, side=Side.LEFT, file=pathlib.PurePosixPath("a/b")):
    return [f"{it!r:>{OTHER}}" for it in x if it in {"p", "q"}], LIMIT, 0, ()

def outer(n):
    def inner(llr, low=0):
        return np.tanh(helper(llr)) + n
    return inner

option = [outer(1), lambda x: x + 1, lambda x: x - 1, functools.partial(outer(2), low=1)]
"""


def option_from(folder, text):
    (folder / "script.py").write_text(text)
    return runpy.run_path(str(folder / "script.py"))["option"]


def test_a_function_is_known_alike_under_every_python(tmp_path):
    assert plain_value(option_from(tmp_path, SCRIPT)) == (
        "a187660819a6fc6eada4e264e34d595db7d0309fd882ed6d43cdf46fbb8db43a"
    )


def test_a_function_is_known_by_what_runs_and_not_by_its_layout(tmp_path):
    running = option_from(tmp_path, SCRIPT)
    before = plain_value(running)
    assert plain_value(option_from(tmp_path, SCRIPT.replace("\n", "  # c\n\n"))) == before
    for old, new in [("x - 1", "x - 2"), ("3, 4", "2, 4"), (") + n", ") * n"), ("0, ()", "1, ()")]:
        edited = plain_value(option_from(tmp_path, SCRIPT.replace(old, new)))
        # The file no longer holds what was imported from it.
        assert edited not in (before, plain_value(running))

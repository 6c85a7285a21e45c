import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

from ldpckit import (
    AWGN,
    Code,
    Decoder,
    LdpcError,
    Reweighting,
    load_code,
    read_weights,
    simulate,
    write_weights,
)
from tests.frames import noisy_frames

SAMPLES = Path(__file__).parents[1] / "formats/samples"
CODE = load_code("bch:7:4")
CHECKS, EDGES = 3, 12
TABLES = Reweighting([[0.5], [0.75]], np.arange(1, 13) / 8, [0, 0.25, 0.125])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "w.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_2_file_opens_however_it_was_saved(path, encoding):
    path.write_text((SAMPLES / "weights-version2.json").read_text(), encoding, newline="\r\n")
    stored = read_weights(path)
    assert stored == (TABLES, CODE.fingerprint, {"code": "bch:7:4"})
    assert pickle.loads(pickle.dumps(stored)) == stored
    assert Decoder(CODE, "tuned", file=path).reweighting == TABLES


@pytest.mark.parametrize(("version", "name"), [(1, "bch:31:21"), (2, "bch:7:4")])
def test_each_version_is_written_as_its_sample_is(path, version, name):
    sample = SAMPLES / f"weights-version{version}.json"
    note = json.loads(sample.read_text())["fitted_to"]
    write_weights(path, read_weights(sample).weights, load_code(name), fitted_to=note)
    assert path.read_text() == sample.read_text()


def test_any_tables_come_back_and_only_those_that_need_it_take_version_2(path):
    rng, versions = np.random.default_rng(0), set()
    _, llr = noisy_frames(CODE, 1, 50, 0)

    def table(usual, width):
        shapes = [(), (rng.integers(1, 5), *[1] * bool(width))]
        shapes += [(width,), (rng.integers(1, 5), width)] if width else []
        return usual if rng.random() < 0.4 else rng.random(shapes[rng.integers(len(shapes))])

    for _ in range(100):
        tables = Reweighting(table(1, CHECKS), table(1, EDGES), table(0, 0))
        write_weights(path, tables, CODE)
        plain = len(tables.weights) == 1 and (tables.scales == 1).all() and not tables.damping.any()
        versions.add(version := json.loads(path.read_text())["version"])
        assert version == (1 if plain else 2)
        assert isinstance(read_weights(path).weights, np.ndarray if plain else Reweighting)
        stored, given = Decoder(CODE, "tuned", file=path), Decoder(CODE, weights=tables)
        assert stored.reweighting == tables
        assert np.array_equal(stored.decode(llr).llr, given.decode(llr).llr)
    assert versions == {1, 2}


def test_a_simulation_follows_the_tables_in_the_file(path, tmp_path):
    run = {"max_frames": 2000, "max_iter": 4, "workers": 1}
    errors = []
    for tables in (TABLES, Reweighting(TABLES.weights, TABLES.scales / 4, TABLES.damping)):
        write_weights(path, tables, CODE)
        (stored,) = simulate(CODE, "tuned", AWGN(2), file=path, out=tmp_path / "r.jsonl", **run)
        (given,) = simulate(CODE, "bp", AWGN(2), weights=tables, **run)
        assert stored.bit_errors == given.bit_errors
        errors.append(stored.bit_errors)
    assert errors[0] != errors[1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 3}, "has 3. Upgrade"),
        ({"version": "2"}, "the number 1 or 2"),
        ({"version": 1, "weights": [1, 1, 1]}, 'need "version": 2'),
        ({"scales": None}, '"scales" is missing'),
        ({"scales": "1"}, '"scales" must be a number'),
        ({"scales": [[1] * 11]}, r"12 edges: scales of shape \(1, 11\)"),
        ({"scales": [[[1]]]}, '"scales" must be a number'),
        ({"weights": [[1, 1, 1], [1]]}, "one length, not 1 to 3"),
        ({"weights": [[1, True, 1]]}, '"weights" must be a number'),
        ({"weights": [[1], 1]}, '"weights" must be a number'),
        ({"weights": [[1], [float("nan")]]}, r"w.json: .* not nan at \[1, 0\]"),
        ({"damping": [0, 1.5]}, "w.json: .* from 0 to 1, not 1.5"),
        ({"damping": []}, "w.json: .* T at least 1"),
        ({"fingerprint": "0"}, r"another code \(bch:7:4\)"),
    ],
)
def test_a_damaged_file_is_refused(path, changes, cause):
    content = json.loads((SAMPLES / "weights-version2.json").read_text())
    path.write_text(json.dumps(content | changes))
    with pytest.raises(LdpcError, match=cause):
        Decoder(CODE, "tuned", file=path)


@pytest.mark.parametrize(
    ("weights", "code", "note", "cause"),
    [
        (np.ones(4), CODE, None, "3 real numbers"),
        ([1, -1, 1], CODE, None, "not negative"),
        (Reweighting(scales=np.ones(5)), CODE, None, "12 edges"),
        (CODE, TABLES, None, "needs a Code"),
        (TABLES, load_code("nr-tb:100:300"), None, "nr:"),
        (TABLES, CODE, "by hand", "must be a dict"),
        (TABLES, CODE, {"loss": object()}, "only what JSON can"),
    ],
)
def test_a_refused_write_leaves_the_old_file(path, weights, code, note, cause):
    path.write_text("old")
    with pytest.raises(LdpcError, match=cause):
        write_weights(path, weights, code, fitted_to=note)
    assert path.read_text() == "old"


def test_no_file_is_written_that_is_too_large_to_read(path, monkeypatch):
    monkeypatch.setattr("ldpckit.formats.weights.MOST_BYTES", 200)
    with pytest.raises(LdpcError, match="may have 200 bytes"):
        read_weights(SAMPLES / "weights-version2.json")
    with pytest.raises(LdpcError, match="may have 200 bytes"):
        write_weights(path, TABLES, CODE)


INT8 = {"check_rule": "min-sum", "precision": "int8"}


@pytest.mark.parametrize(
    ("note", "options", "said"),
    [
        ({"options": {"max_iter": 4}}, {}, "for max_iter=4, but run with max_iter=60,"),
        ({"options": {}}, {"max_iter": 4}, "for max_iter=60, but run with max_iter=4,"),
        ({"options": {}}, {"schedule": "layered"}, "flooding, but run with schedule=layered,"),
        ({"options": {"damping": 0.5}}, {}, "for damping=0.5, but run with damping=0,"),
        ({"options": {}}, {"osd": 0}, "for osd=None, but run with osd=0,"),
        ({"max_iter": 4}, {"schedule": "layered"}, "for max_iter=4, but run with max_iter=60,"),
        ({"options": {"max_iter": "four"}}, {}, "for max_iter=four, but"),
        ({"options": {"max_iter": 4, "threads": 2}}, {"max_iter": 4}, None),
        ({"options": INT8}, INT8 | {"step": 0.25, "damping": 0}, None),
        ({"options": "the usual", "code": "mine"}, {"max_iter": 4}, None),
    ],
)
def test_other_options_than_those_tuned_for_get_a_warning(path, note, options, said):
    write_weights(path, [0.5] * CHECKS, CODE, fitted_to=note)
    with warnings.catch_warnings(record=True, action="always") as seen:
        Decoder(CODE, "tuned", file=path, **options)
        assert set(Decoder(CODE, weights=read_weights(path), **options).weights) == {0.5}
    assert [said in str(it.message) for it in seen] == ([True, True] if said else [])
    assert all(it.filename == __file__ for it in seen)


def test_the_commands_that_decode_give_that_warning(cli, path):
    write_weights(path, [0.5] * CHECKS, CODE, fitted_to={"options": {"max_iter": 4}})
    algo, warning = f"--algo=tuned:file='{path}'", "Warning: these weights were tuned for max_iter"
    assert warning in cli("simulate", "--code=bch:7:4", algo, "--max-frames=1").err
    for command in ("decode", "--frames=1"), ("simulate", "--max-frames=1"):
        assert warning in cli(*command, "--code=bch:7:4", "--weights", path).err
    assert cli("cycles", "bch:7:4", algo)[::2] == (0, "")
    with pytest.raises(LdpcError, match="another code"):
        Decoder(Code(CODE.H[::-1]), weights=read_weights(path))

"""The last frames of a batch leave their lanes in mid-decoding, and no bit changes."""

import numpy as np
import pytest

from ldpckit import Decoder, Reweighting, load_code
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.paths import Paths
from ldpckit.kernels.settings import Settings
from tests.frames import assert_same, noisy_frames
from tests.kernels.paths import ARITHMETICS, force

both_schedules = pytest.mark.parametrize("schedule", ["flooding", "layered"])
each_last_path = pytest.mark.parametrize("last_path", ["checks-in-lanes", "rotation"])


def assert_handover_changes_nothing(monkeypatch, last_path, code, llr, call, **options):
    force(monkeypatch, "frames-in-lanes")
    expected = Decoder(code, max_iter=12, **options).decode(llr, **call)
    assert len(np.unique(expected.iterations)) > 3
    for handover in (1, 3, 1000):
        force(monkeypatch, "frames-in-lanes", last_path, handover)
        result = Decoder(code, max_iter=12, **options).decode(llr, **call)
        assert_same(result, expected)
        np.testing.assert_array_equal(result.message, expected.message)


@pytest.mark.usefixtures("each_isa")
@both_schedules
@each_last_path
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("soft_output", [True, "summed"])
def test_with_syndromes_and_weights(monkeypatch, schedule, last_path, arithmetic, soft_output):
    code, rng = load_code("nr:96:300"), np.random.default_rng(0)
    _, llr = noisy_frames(code, 2.5, 70)
    weights = rng.uniform(0.8, 1.1, (70, code.H.shape[0]))
    call = {"weights": weights, "syndrome": rng.random(weights.shape) < 0.001}
    options = {"schedule": schedule, "soft_output": soft_output, **ARITHMETICS[arithmetic]}
    assert_handover_changes_nothing(monkeypatch, last_path, code, llr, call, **options)


@pytest.mark.usefixtures("each_isa")
@both_schedules
@each_last_path
def test_with_tables_by_iteration(monkeypatch, schedule, last_path):
    code, rng = load_code("wimax:576:1/2"), np.random.default_rng(0)
    tables = Reweighting(
        rng.uniform(0.8, 1, (9, code.H.shape[0])),
        rng.uniform(0.8, 1.1, (9, code.H.nnz)),
        rng.uniform(0, 0.3, 9),
    )
    llr = noisy_frames(code, 2.5, 40)[1]
    assert_handover_changes_nothing(
        monkeypatch, last_path, code, llr, {}, schedule=schedule, weights=tables
    )


def test_only_a_batch_that_leaves_lanes_idle_is_handed_over():
    graph = Graph.of_code(load_code("peg500-regular"))
    stopping, fixed = (Paths(graph, Settings(early_stop=stop), 16) for stop in (True, False))
    assert 0 < stopping.route(64).handover < 16
    assert fixed.route(65).handover
    assert not fixed.route(64).handover
    assert not stopping.route(100_000).handover

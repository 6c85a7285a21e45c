import functools
import json
import operator
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, BEC, BSC, DecodeResult, LdpcError, error_floor, progress
from ldpckit.floors import tasks
from ldpckit.floors.estimate import combine
from ldpckit.floors.file import read_estimates
from ldpckit.floors.repeat import Reading

CODE = ldpckit.load_code("bch:15:7")
ALGO = "bp:max_iter=4"
CHANNELS = [AWGN(10), AWGN(3)]
SAMPLE = Path(__file__).parent / "samples" / "floor-v1.json"


def quick(algos=ALGO, channels=CHANNELS, **settings):
    return error_floor(CODE, algos, channels, **{"effort": 0.1, "workers": 1, **settings})


@pytest.fixture(scope="module")
def expected():
    return quick()


@pytest.fixture
def tasks_run(monkeypatch):
    seen, run = [], tasks.FloorJob.run
    monkeypatch.setattr(
        tasks.FloorJob, "run", lambda job, task: seen.append(task) or run(job, task)
    )
    return seen


@pytest.fixture
def small(monkeypatch):
    """Makes an effort of 1 quick."""
    monkeypatch.setattr(tasks, "_POPULATION", 100)


def test_a_seed_fixes_the_result_on_any_number_of_threads(expected):
    assert quick(workers=3) == expected
    assert quick(seed=1)[0].fer != expected[0].fer
    assert pickle.loads(pickle.dumps(expected)) == expected


def test_a_cluster_gives_the_same(expected):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.Client(processes=False, **settings) as client:
        assert quick(workers=None, client=client) == expected


def test_a_high_rate_is_counted(expected):
    [point] = ldpckit.simulate(CODE, ALGO, AWGN(3), min_errors=2000, workers=1)
    assert [it._method for it in expected] == ["estimated", "counted"]
    assert expected[1].fer_interval[0] < point.fer < expected[1].fer_interval[1]


def test_estimates_come_in_the_order_asked_and_twins_are_worked_out_once(tasks_run):
    algos, channels = [ALGO, "bp: max_iter=4"], [BSC(0.1), AWGN(2), BSC(0.9)]
    estimates = quick(algos, channels)
    assert [(it.algo, it.channel) for it in estimates] == [(a, c) for a in algos for c in channels]
    assert len(tasks_run) == 2 * 9


def test_an_interrupted_run_goes_on(tmp_path, expected, tasks_run):
    def interrupt(task, done, total):
        if done == 4:
            raise KeyboardInterrupt

    out = tmp_path / "floor.json"
    with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
        quick(out=out)
    assert [it._repeats for it in read_estimates(out)] == [3, 3]
    tasks_run.clear()
    assert quick(out=out) == read_estimates(out) == expected
    assert len(tasks_run) == 1 + 5
    assert quick(out=out) == expected
    assert len(tasks_run) == 1 + 5


def test_more_effort_adds_to_a_file_and_other_settings_start_afresh(tmp_path, small, tasks_run):
    out = tmp_path / "floor.json"
    first, more = quick(out=out, effort=1), quick(out=out, effort=1.25)
    assert len(tasks_run) == 9 + 3
    assert more == quick(effort=1.25) != first == quick(out=out, effort=1)
    other = quick(channels=CHANNELS[1:], out=out, schedule="layered")
    assert read_estimates(out) == more + other


@pytest.mark.filterwarnings("ignore:the repeats or the two methods")
def test_the_work_grows_with_the_logarithm_of_the_rate(tasks_run):
    rates = [quick(channels=AWGN(level))[0].fer for level in (10, 13)]
    stages = [len(task.survey.stages) for task in tasks_run if task.survey and task.number == 0]
    assert rates[1] < 1e-3 * rates[0]
    for rate, count in zip(rates, stages, strict=True):
        assert count < -1.2 * np.log(rate)


@pytest.mark.measures_memory
def test_memory_does_not_grow_with_effort(small, expected):
    def peak(effort):
        tracemalloc.start()
        try:
            quick(channels=AWGN(7.5), effort=effort)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2) < 1.2 * peak(1)


def test_a_decoder_that_always_fails_has_a_rate_of_one(register):
    class Contrary:
        def __init__(self, code):
            pass

        def decode(self, llr):
            return DecodeResult(bits=llr > 0, iterations=1, converged=False)

    register(decoders={"contrary": Contrary})
    [estimate] = quick("contrary", AWGN(12))
    assert (estimate.fer, estimate.fer_interval[1], estimate.sets[0].a) == (1, 1, 15)


def test_a_decoder_that_never_fails_is_refused(monkeypatch):
    monkeypatch.setattr(tasks.BlackBox, "fails", lambda _, noise, level: np.zeros(len(noise), bool))
    with pytest.raises(LdpcError, match="hardly ever fails"):
        quick()


@pytest.mark.parametrize("channel", [BSC(0), AWGN(200)])
def test_a_channel_without_noise_gets_a_bound(channel):
    with pytest.warns(UserWarning, match="only a bound"):
        [estimate] = quick(channels=channel, max_iter=2, algos="bp")
    assert (estimate.fer, estimate.fer_interval[0], estimate.sets) == (0, 0, [])
    assert 0 < estimate.fer_interval[1] < 1e-25


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"channels": BEC(0.1)}, "not on BEC"),
        ({"channels": ldpckit.Rayleigh(9)}, "not on Rayleigh"),
        ({"channels": AWGN(9, modulation="16qam")}, "with BPSK"),
        ({"channels": []}, "channels must be"),
        ({"effort": 0}, "effort must be"),
        ({"effort": float("nan")}, "effort must be"),
        ({"seed": -1}, "seed must be"),
        ({"out": "floor.csv"}, "JSON"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(LdpcError, match=words):
        quick(**settings)


def test_a_transport_block_is_refused():
    with pytest.raises(LdpcError, match="block"):
        error_floor(ldpckit.load_code("nr-tb:200:600"), "bp", AWGN(3))


def interval(rates, alone=1e-9, sampled=0.0):
    readings = [Reading(rate, 0, False, sampled * rate, alone, []) for rate in rates]
    return combine(CODE, "bp", AWGN(9), None, readings).fer_interval


def test_disagreement_widens_the_interval():
    even = [1e-9] * 8
    low, high = interval(even)
    assert (low, high) == pytest.approx((0.8e-9, 1.5e-9), rel=1e-9, abs=0)
    assert interval([1e-10] * 7 + [7.3e-9])[1] > 5 * high
    assert interval(even, alone=1e-11)[1] > 5 * high
    assert interval(even, alone=1e-11, sampled=0.99)[1] < 1.1 * high


@pytest.mark.parametrize(
    "other",
    [Reading(1e-3, 0, True, 0, 0, []), Reading(1e-4, 500_000, False, 0, 0, [])],
    ids=["ended early", "counted"],
)
def test_a_survey_that_did_not_follow_a_level_leaves_the_others_estimate(other):
    followed = [Reading(1e-4, 0, False, 0, 1e-4, [])] * 8
    estimate = combine(CODE, "bp", AWGN(9), None, followed + [other] * 8)
    assert (estimate.fer, *estimate.fer_interval) == pytest.approx((1e-4, 0.8e-4, 1.5e-4))


def test_version_1_is_continued_however_it_was_saved(tmp_path, tasks_run):
    out, content = tmp_path / "floor.json", json.loads(SAMPLE.read_bytes(), parse_int=float)
    out.write_text(json.dumps(content, indent=2, sort_keys=True), "utf-16", newline="\r\n")
    assert read_estimates(out) == read_estimates(SAMPLE)
    rates = [it.fer for it in read_estimates(SAMPLE)]
    assert [it.fer for it in quick(out=out)] == pytest.approx(rates, rel=1e-12, abs=0)
    assert not tasks_run


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("estimates", 0, "fer"), 0.5),
        (("estimates", 0, "fer_interval", 1), 7),
        (("estimates", 0, "algo"), None),
        (("estimates", 0, "setup", "n"), 0),
        (("estimates", 0, "setup", "seed"), float("inf")),
        (("estimates", 0, "sets", 0, "columns"), []),
        (("repeats", "0", 0, "rate"), 1e308),
        (("repeats", "0", 0, "frames"), -1),
        (("repeats", "0", 1, "is_bound"), "false"),
        (("repeats", "0", 1, "sets", 0, 0), [15]),
        (("repeats", "0"), []),
        (("repeats", "-1"), []),
    ],
)
def test_an_impossible_value_is_refused_with_the_name_of_the_file(tmp_path, place, value):
    out, content = tmp_path / "floor.json", json.loads(SAMPLE.read_bytes())
    functools.reduce(operator.getitem, place[:-1], content["curves"][0])[place[-1]] = value
    out.write_text(json.dumps(content), encoding="utf-8")
    with pytest.raises(LdpcError, match=r"floor\.json: .* damaged"):
        quick(out=out)


def test_version_1_of_the_file_opens():
    low, high = read_estimates(SAMPLE)
    assert (low.algo, low.channel, high.channel) == (ALGO, AWGN(10), AWGN(3))
    assert low.fer_interval[0] < low.fer < low.fer_interval[1] < high.fer
    assert low.sets[0].share >= low.sets[1].share > 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: "algo,code\n", "no file of estimates"),
        (lambda text: json.dumps({"format": "ldpckit-weights"}), "no file of estimates"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "Upgrade"),
        (lambda text: text.replace('"version": 1', '"version": "1"'), "damaged"),
        (lambda text: text.replace('"rate": ', '"rate": -'), "damaged"),
        (lambda text: text.replace('"fer": ', '"FER": '), "damaged"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_alone(tmp_path, change, words):
    out, text = tmp_path / "floor.json", change(SAMPLE.read_text(encoding="utf-8"))
    out.write_text(text, encoding="utf-8")
    with pytest.raises(LdpcError, match=words):
        quick(out=out)
    assert out.read_text(encoding="utf-8") == text


def test_a_decoder_that_fails_at_random_gets_a_true_bound(monkeypatch):
    def fails(box, noise, level):
        return (noise[:, 0] > level) & (box.rng.random(len(noise)) < 0.05)

    monkeypatch.setattr(tasks.BlackBox, "fails", fails)
    with pytest.warns(UserWarning, match="only a bound"):
        [estimate] = quick(channels=AWGN(12))
    assert estimate.fer == 0
    assert 0.005 < estimate.fer_interval[1] < 0.05

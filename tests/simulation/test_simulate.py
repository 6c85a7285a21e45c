import itertools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import ldpckit
from ldpckit import AWGN, BEC, BSC, Code, LdpcError, Rayleigh, simulate
from ldpckit.simulation.frames import block_size, channel_seed, make_blocks
from ldpckit.simulation.planner import Goal, Planner, RunningPoint
from ldpckit.simulation.results.point import Counts, counts_of
from ldpckit.simulation.workers.worker import Tally, TaskResult

HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]


@pytest.fixture(scope="module")
def code():
    return ldpckit.load_code("peg500-regular")


@dataclass(frozen=True)
class Laplace:
    scale: float

    def transmit(self, bits, *, rate, rng):
        received = 1.0 - 2.0 * bits + rng.laplace(scale=self.scale, size=bits.shape)
        return (np.abs(received + 1) - np.abs(received - 1)) / self.scale


def counted_plainly(code, algo, channel, frames):
    """The counts, one frame at a time and from the definitions."""
    seed = channel_seed(0, channel)
    blocks = [
        make_blocks(code, channel, seed, [i]) for i in range(-(-frames // block_size(code.n)))
    ]
    messages, sent, llr = (np.concatenate(part)[:frames] for part in zip(*blocks, strict=True))
    result = ldpckit.Decoder(code, algo).decode(llr)
    every_message = np.array(list(itertools.product([0, 1], repeat=code.k)))
    codewords = {tuple(word) for word in code.encode(every_message)}

    def log_likelihood(word, values):
        return math.fsum(-np.logaddexp(0, np.where(word, values, -values).astype(float)))

    totals = np.zeros(7, int)
    for i in range(frames):
        errors = int((result.message[i] != messages[i]).sum())
        ml = (
            errors > 0
            and tuple(result.bits[i]) in codewords
            and log_likelihood(result.bits[i], llr[i]) > log_likelihood(sent[i], llr[i])
        )
        undetected = errors > 0 and result.converged[i]
        totals += [1, errors > 0, errors, undetected, ml, result.iterations[i], errors**2]
    return Counts(*totals.tolist())


@pytest.mark.parametrize("algo", ["bp", "bp:max_iter=1,osd=1"])
@pytest.mark.parametrize("channel", [AWGN(0.0), BSC(0.12), BEC(0.4), Laplace(0.7)], ids=repr)
@pytest.mark.parametrize("sent", [None, [6, 5, 4, 3, 2, 1, 0, 2], [1, 2, 3, 4, 5, 6]])
def test_counts_follow_their_definitions(algo, channel, sent):
    code = Code(HAMMING, sent=sent)
    [point] = simulate(code, algo, channel, min_errors=10**6, max_frames=1100, workers=1)
    assert point.frame_errors > 20
    assert counts_of(point) == counted_plainly(code, algo, channel, 1100)
    assert point.fer == point.frame_errors / 1100
    assert point.ber == point.bit_errors / 4400


def test_ml_errors_are_seen_where_they_must_be():
    awgn, bec = simulate(Code(HAMMING), "bp", [AWGN(0.0), BEC(0.5)])
    assert 0 < awgn.ml_errors <= awgn.frame_errors
    # What agrees with every bit that got through is as likely as what was sent, and no more.
    assert bec.ml_errors == 0 < bec.frame_errors


@pytest.mark.parametrize(
    ("channel", "textbook"),
    [
        (AWGN(4.0), lambda rate: math.erfc(math.sqrt(rate * 10**0.4)) / 2),
        (Rayleigh(10.0), lambda rate: (1 - math.sqrt(10 * rate / (1 + 10 * rate))) / 2),
        (BSC(0.07), lambda rate: 0.07),
        (BEC(0.3), lambda rate: 0.15),
    ],
)
def test_without_iterations_the_rate_is_the_textbook_s(code, channel, textbook):
    [point] = simulate(code, "bp", channel, max_iter=0, min_errors=10**6, max_frames=4000)
    assert binomtest(point.bit_errors, 4000 * code.k, textbook(code.rate)).pvalue > 1e-3
    assert point.mean_iterations == 0


@pytest.mark.parametrize("channel", [BSC(0.5), BEC(1)], ids=repr)
def test_a_useless_channel_gives_a_coin_s_error_rate(code, channel):
    [point] = simulate(code, "bp", channel, max_iter=3)
    assert binomtest(point.bit_errors, point.frames * code.k, 0.5).pvalue > 1e-3
    assert (point.fer, point.undetected_errors, point.ml_errors) == (1, 0, 0)


def test_counts_depend_on_neither_workers_nor_company(code):
    algos, channels = ["bp", "vfap"], [AWGN(2.0), AWGN(2.75), BSC(0.06)]
    together = simulate(code, algos, channels, min_errors=40, max_iter=20, workers=1)
    assert [(p.algo, p.channel) for p in together] == list(itertools.product(algos, channels))
    assert simulate(code, algos, channels, min_errors=40, max_iter=20, workers=5) == together
    assert simulate(code, "vfap", AWGN(2.75), min_errors=40, max_iter=20) == [together[4]]
    other = simulate(code, "vfap", AWGN(2.75), min_errors=40, max_iter=20, seed=1)
    assert other != [together[4]]


def test_all_decoders_see_the_same_frames(code):
    one, other, twin = simulate(code, ["bp", "urw:rho=1", "bp:max_iter=60"], AWGN(2.0))
    assert counts_of(one) == counts_of(other) == counts_of(twin)


def test_a_point_ends_with_the_first_block_that_reaches_the_goal(code):
    [point] = simulate(code, "bp", AWGN(2.75), min_errors=30)
    block = block_size(code.n)
    [shorter] = simulate(code, "bp", AWGN(2.75), min_errors=30, max_frames=point.frames - block)
    assert point.frames % block == 0
    assert shorter.frame_errors < 30 <= point.frame_errors


def test_blocks_differ_by_seed_channel_and_number_and_stay_the_same_for_good(code):
    variants = [(AWGN(2), 0, 0), (AWGN(2), 1, 0), (AWGN(3), 0, 0), (AWGN(2), 0, 1)]
    messages = [
        make_blocks(code, c, channel_seed(seed, c), [i]).messages for c, seed, i in variants
    ]
    for one, other in itertools.combinations(messages, 2):
        assert abs((one != other).mean() - 0.5) < 0.01
    # If this changes, so must FRAMES_VERSION, or old rows would go on with other frames.
    assert np.packbits(messages[0][0, :64]).tobytes().hex() == "39a4b93aa67839e6"


@given(st.randoms(use_true_random=False), st.integers(1, 30), st.integers(1, 400))
def test_neither_timing_nor_order_moves_the_end_of_a_point(random, min_errors, max_frames):
    block = 8
    wrong = np.random.default_rng(random.getrandbits(32)).random((3, 400)) < [[0.9], [0.2], [0.02]]
    tracks = [RunningPoint(random.choice([1, 16])) for _ in wrong]
    planner = Planner([tracks], Goal(min_errors, max_frames, block))
    under_way = []
    while not planner.finished:
        while len(under_way) < 4 and (task := planner.next_task(1.0)):
            under_way.append(task)
        task = under_way.pop(random.randrange(len(under_way)))
        tallies = {}
        for decoder, stop in task.stops.items():
            cuts = [task.start, *(i for i in range(task.start + 1, stop) if i % block == 0), stop]
            rows = [
                [b - a, wrong[decoder, a:b].sum(), *[0] * 5] for a, b in itertools.pairwise(cuts)
            ]
            tallies[decoder] = Tally(np.array(rows), random.choice([0.001, 0.3, 5.0]), [])
        planner.take(TaskResult(task, tallies, 15.0))
    for track, flags in zip(tracks, wrong, strict=True):
        ends = (end for end in range(block, max_frames, block) if flags[:end].sum() >= min_errors)
        end = next(ends, max_frames)
        assert track.counts[:2] == (end, flags[:end].sum())


def test_registered_plugins_run_in_parallel_and_cannot_spoil_the_frames(code, register):
    class Vandal:
        def __init__(self, code):
            pass

        def decode(self, llr):
            bits = (llr < 0).astype(np.uint8)
            if llr.flags.writeable:
                llr[...] = 5
            nothing = np.zeros(len(llr), int)
            return ldpckit.DecodeResult(bits=bits, iterations=nothing, converged=nothing > 0)

    register(decoders={"vandal": Vandal})
    vandal, plain = simulate(code, ["vandal", "bp:max_iter=0"], AWGN(11.0), workers=3)
    assert (vandal.frames, vandal.bit_errors) == (plain.frames, plain.bit_errors)


class Faulty:
    def __init__(self, transmit):
        self.transmit = transmit


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("transmit", "cause"),
    [
        (lambda bits, rate, rng: np.ones(3), "one real LLR for each bit"),
        (lambda bits, rate, rng: bits, "one real LLR for each bit"),
        (lambda bits, rate, rng: np.full(bits.shape, np.nan), "NaN"),
    ],
)
def test_a_faulty_channel_is_refused(code, workers, transmit, cause):
    with pytest.raises(LdpcError, match=cause):
        simulate(code, "bp", Faulty(transmit), workers=workers)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"code": "peg500-regular"}, "load_code"),
        ({"code": Code(np.eye(3))}, "k = 0"),
        ({"algos": []}, "names of decoders"),
        ({"algos": ["vfab"]}, "vfap"),
        ({"channels": []}, "transmit"),
        ({"channels": [1.0, 2.0]}, "AWGN"),
        ({"channels": AWGN}, "transmit"),
        ({"min_errors": 0}, "min_errors"),
        ({"max_frames": 2.5}, "max_frames"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"client": "tcp://somewhere"}, "Client"),
        ({"out": 3}, "path"),
        ({"max_itr": 3}, "max_iter"),
    ],
)
def test_bad_arguments_are_named(code, change, cause):
    with pytest.raises(LdpcError, match=cause):
        simulate(**{"code": code, "algos": ["bp"], "channels": [AWGN(1)]} | change)


def test_a_dict_names_the_curves_unless_only_its_keys_are_decoders():
    def run(algos):
        points = ldpckit.simulate(ldpckit.peg(48, 24, 3), algos, ldpckit.AWGN(1), max_frames=50)
        return [point.algo for point in points], [point.bit_errors for point in points]

    names, counts = run(["bp", "urw"])
    assert counts[0] != counts[1]
    assert run({"Plain": "bp", "bp": "urw"}) == (["Plain", "bp"], counts)
    assert run({"bp": "red", "urw": 2}) == (names, counts)
    with pytest.raises(ldpckit.LdpcError, match="Did you mean 'vfap'"):
        run({"Mine": "vfab"})


def test_a_point_s_repr_has_its_rates():
    [point] = ldpckit.read_results(Path(__file__).parent / "samples/failures-v1.csv")
    assert repr(point) == ("<Point: bp on BSC(p=0.1), FER 2.50e-1 (5 of 20 frames), BER 1.25e-1>")

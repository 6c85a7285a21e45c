"""Estimates against rates that are known exactly, or counted."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import norm

import ldpckit
from ldpckit import AWGN, BSC, Code, DecodeResult, error_floor
from ldpckit.decoding.decoder import config_for
from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.noise import GaussianNoise
from ldpckit.floors.splitting import Splitting, count
from tests.benchmarks.floors import INT8, VALIDATION, load


def codewords(code):
    return code.encode(np.array(list(itertools.product((0, 1), repeat=code.k)), np.uint8))


class MaximumLikelihood:
    def __init__(self, code):
        whole = Code(code.H, sent=range(code.H.shape[1]), shortened=code.shortened)
        self.words = codewords(whole)

    def decode(self, llr):
        costs = np.clip(llr, -1e9, 1e9) @ self.words.T.astype(np.float32)
        return DecodeResult(bits=self.words[costs.argmin(axis=1)], iterations=1, converged=True)


def variants():
    H = ldpckit.load_code("bch:15:7").H
    return [Code(H), Code(H, sent=[*range(2, 14), 5, 9], shortened=[0])]


@pytest.mark.parametrize("code", variants(), ids=["plain", "punctured, repeated, shortened"])
def test_maximum_likelihood_meets_the_union_bound(register, code):
    register(decoders={"ml": MaximumLikelihood})
    weights = codewords(code)[1:].sum(axis=1)
    esn0 = 28 / weights.min()
    bound = norm.sf(np.sqrt(2 * esn0 * weights)).sum()
    assert 1e-14 < bound < 1e-12
    channel = AWGN(esn0_db=10 * math.log10(esn0))
    [estimate] = error_floor(code, "ml", channel, effort=0.3, workers=1)
    assert 1 / 1.3 < estimate.fer / bound < 1.3
    assert estimate.fer_interval[0] < bound < estimate.fer_interval[1]
    first = estimate.sets[0]
    assert (first.b, np.isin(code.sent, first.columns).sum()) == (0, weights.min())
    assert 0.9 < sum(it.share for it in estimate.sets) < 1 + 1e-9


@pytest.mark.parametrize("algo", ["bp:max_iter=5", "bp:check_rule=min-sum,max_iter=5"])
def test_the_bsc_meets_a_sum_over_every_codeword_and_error_pattern(algo):
    # Min-sum ties often, and then gives zeros: the all-zero word alone would show too few errors.
    code = ldpckit.load_code("bch:15:7")
    patterns = [it for w in range(1, 5) for it in itertools.combinations(range(15), w)]
    flips = np.array([np.isin(range(15), it) for it in patterns])
    words, weights = codewords(code)[:, None], flips.sum(axis=1)
    channels = [BSC(0.003), BSC(1e-5)]
    for estimate in error_floor(code, algo, channels, effort=0.3, workers=1):
        p = estimate.channel.p
        llr = math.log((1 - p) / p) * (1.0 - 2 * (words ^ flips))
        message = ldpckit.Decoder(code, algo, threads=1).decode(llr).message
        lost = (message != words[..., code.message_positions]).any(axis=2).mean(axis=0)
        exact = lost @ (p**weights * (1 - p) ** (15 - weights))
        assert 1 / 1.3 < estimate.fer / exact < 1.3
        assert estimate.fer_interval[0] < exact < estimate.fer_interval[1]


def test_an_iterative_decoder_meets_its_counted_rate():
    case = VALIDATION["tanner-int8"]
    [estimate] = error_floor(load(case.code), case.algo, case.channel, effort=0.3, workers=1)
    assert 1 / 1.5 < estimate.fer * case.frames / case.errors < 1.5


def test_a_step_of_splitting_recovers_the_failures_that_the_old_level_lacked():
    code, rng = load("tanner"), np.random.default_rng(0)
    box = BlackBox(code, config_for(code, INT8, {"threads": 1}), GaussianNoise(code.n), rng)
    # Downward, where most failures are new ones.
    old, new = (count(box, level, 100_000, 4000).population for level in (1.25, 1.2))
    splitting = Splitting(box, 4000)
    survivors = splitting.survivors(splitting.mixed(old, 5), new.level)
    assert survivors.rate < 0.6 * new.rate
    assert splitting.completed(survivors, old.level).rate == pytest.approx(new.rate, rel=0.12)


def test_failures_that_hang_on_chance_are_followed_too(monkeypatch):
    def fails(box, noise, level):
        return (noise[:, :3].sum(axis=1) > 3 * level) & (box.rng.random(len(noise)) < 0.2)

    monkeypatch.setattr(BlackBox, "fails", fails)
    code, channel = ldpckit.load_code("bch:15:7"), AWGN(esn0_db=7)
    [estimate] = error_floor(code, "bp:max_iter=1", channel, effort=0.5, workers=1)
    assert 1 / 1.5 < estimate.fer / (0.2 * norm.sf(math.sqrt(6 * 10**0.7))) < 1.5

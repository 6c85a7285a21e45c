import pytest

from ldpckit.paper.claims import compare_rates, verdict
from ldpckit.simulation.results.point import Counts, Setup, make_point


def row(*errors):
    setup = Setup("s", "code", "m", 20, 10, 0, "")
    counts = [Counts(10**5, wrong, 2 * wrong, 0, 0, 0, 4 * wrong) for wrong in errors]
    return {60: {x: make_point("", None, setup, c, 1.0) for x, c in enumerate(counts)}}


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ((100, 100), (400, 101), "holds"),
        ((400, 100), (100, 101), "fails"),
        ((100, 400), (400, 100), "mixed"),
        ((100, 0, 0), (110, 3, 0), "not shown"),
    ],
)
def test_a_verdict_rests_only_on_differences_beyond_chance(ours, theirs, expected):
    wins, losses, _ = compare_rates({"ours": row(*ours), "theirs": row(*theirs)}, "ours", "theirs")
    assert verdict(wins, losses) == expected


def test_the_evidence_is_the_clearest_point():
    evidence = compare_rates({"a": row(100, 900), "b": row(300, 100)}, "a", "b").evidence
    assert evidence.startswith("lower at 1, higher at 1 of 2 points; 1.8e-3 against 2.0e-4 at 1 dB")

import pytest

import ldpckit
from ldpckit import AWGN, Rayleigh, simulate
from ldpckit.plots.curves import curves_of

CODE = ldpckit.peg(48, 24, 3)
USUAL = {"code": CODE, "algos": "bp", "channels": [AWGN(1), AWGN(2)], "max_frames": 5}


@pytest.mark.parametrize(
    ("changes", "labels"),
    [
        ([{"algos": ["bp", "urw", "urw:rho=0.9"]}], ["bp", "urw", "urw:rho=0.9"]),
        ([{}, {"max_iter": 5}], ["bp (max_iter=60)", "bp (max_iter=5)"]),
        ([{}, {"algos": "vfap", "max_iter": 5}], ["bp (max_iter=60)", "vfap (max_iter=5)"]),
        ([{"algos": ["bp", "bp:max_iter=5"]}], ["bp", "bp:max_iter=5"]),
        ([{}, {"seed": 7}], ["bp (seed=0)", "bp (seed=7)"]),
        ([{}, {"channels": Rayleigh(1)}], ["bp (AWGN)", "bp (Rayleigh)"]),
        ([{}, {"code": ldpckit.peg(60, 30, 3)}], ["bp (n48-k24)", "bp (n60-k30)"]),
        ([{}, {"channels": AWGN(3), "max_iter": 60}], ["bp"]),
        (
            [{"algos": ["bp", "vfap"], "check_rule": "min-sum"}],
            ["bp (check_rule=min-sum)", "vfap (check_rule=min-sum)"],
        ),
        (
            [{"algos": "bp:check-rule=min-sum", "precision": "int8", "scale": 1, "osd": 1}],
            ["bp:check-rule=min-sum (precision=int8, osd=1)"],
        ),
        ([{"algos": "urw", "rho": 0.9, "damping": 0.5}], ["urw (damping=0.5, rho=0.9)"]),
        ([{"algos": ["bp", "min-sum"]}], ["bp", "min-sum"]),
        ([{"algos": "min-sum", "scale": 0.8}], ["min-sum (scale=0.8)"]),
        ([{"algos": {"BP": "bp", "MS: 5": "min-sum:max_iter=5"}}], ["BP", "MS: 5"]),
        ([{"weights": [0.9] * 24}], ["bp (own_weights=true)"]),
        (
            [{"algos": ["restarts", "ensemble:retries=1"], "max_iter": 60}],
            ["restarts (max_iter=60)", "ensemble:retries=1"],
        ),
    ],
)
def test_labels_say_what_differs(changes, labels):
    points = [point for change in changes for point in simulate(**USUAL | change)]
    assert [curve.label for curve in curves_of(points)] == labels


def test_no_two_curves_share_a_label():
    changes = [
        {},
        {"code": ldpckit.peg(48, 24, 3, seed=1)},
        {"weights": [0.9] * 24},
        {"weights": [0.8] * 24},
        {"check_rule": "min-sum"},
        {"check_rule": "min-sum", "scale": 0.8},
        {"early_stop": False},
        {"seed": 1},
    ]
    points = [point for change in changes for point in simulate(**USUAL | change)]
    assert len({curve.label for curve in curves_of(points)}) == len(changes)

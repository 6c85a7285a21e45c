import json

import numpy as np
import pytest

from ldpckit import Code


def test_the_table(cli):
    status, out, err = cli("cycles", "peg500-regular")
    rows = dict(line.split(None, 1) for line in out.splitlines())
    assert (status, err) == (0, "")
    assert rows["Girth"].strip() == "6"
    assert rows["10-cycles"].startswith("418,833 ")
    assert rows["Weights"].startswith("0.5 (")


def test_the_weights_follow_from_the_counts(cli):
    report = json.loads(cli("cycles", "--lengths", 1, "--algo", "vfap:rho=0.75", "--json").out)
    assert (report["girth"], report["total"]) == (6, {"6": 392})
    assert len(report["per_variable"]["6"]) == 500
    s = np.array(report["per_check"]["6"])
    assert report["weights"] == np.where(s < s.mean(), 1, 0.75).tolist()


def test_a_graph_without_cycles(cli, tmp_path):
    Code([[1, 1, 0], [0, 1, 1]]).save(path := tmp_path / "tree.alist")
    assert "no cycles" in cli("cycles", path).out
    report = json.loads(cli("cycles", path, "--json").out)
    assert (report["girth"], report["total"], report["weights"]) == (None, {}, [1, 1])


@pytest.mark.parametrize(
    ("arguments", "words"), [(("--lengths", 4), "from 1 to 3"), (("--algo", "vfp"), "'vfap'")]
)
def test_bad_options(cli, arguments, words):
    status, out, err = cli("cycles", *arguments)
    assert (status, out) == (2, "")
    assert words in err

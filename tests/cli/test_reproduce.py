import json

import pytest

import ldpckit

pytest.importorskip("matplotlib")


def test_a_shallow_run_fills_a_new_folder_and_finds_the_plainest_facts(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ldpckit-paper").mkdir()
    report = json.loads(cli("reproduce", "--depth", 0.002, "--json").out)
    folder = tmp_path / "ldpckit-paper-2"
    assert report["folder"] == folder.name
    for code in ("regular", "regular-4-6", "irregular", "dense"):
        for experiment in ("convergence", "ber"):
            assert (folder / f"{code}-{experiment}.png").read_bytes().startswith(b"\x89PNG")
            assert len(ldpckit.read_results(folder / f"{code}-{experiment}.csv")) > 50
    verdicts = {(claim["claim"], claim["code"]): claim["verdict"] for claim in report["claims"]}
    assert verdicts["VFAP has a lower bit error rate than BP", "regular (4, 8)"] == "fails"
    beats_urw = "VFAP has a lower bit error rate than URW at ρ = 2/n_D", "regular (4, 8)"
    assert verdicts[beats_urw] == "holds"
    table = (folder / "claims.md").read_text("utf-8")
    assert all(claim["measured"] in table for claim in report["claims"])


@pytest.mark.parametrize("flag", ["--depth=0", "--figure-format=gif", "--workers=0", "--seed=-1"])
def test_bad_input_makes_no_folder(cli, tmp_path, flag):
    assert cli("reproduce", flag, "--out", tmp_path / "new").status == 2
    assert not list(tmp_path.iterdir())

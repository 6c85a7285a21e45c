import json

import ldpckit

QUICK = ("floor", "--code", "bch:15:7", "--max-iter", 4, "--effort", 0.1, "--workers", 1)


def test_the_table_the_report_and_the_plot_come_from_one_file(cli, tmp_path):
    run = (*QUICK, "--ebn0", "3,10", "--out", tmp_path / "floor.json")
    status, out, _ = cli(*run)
    assert status == 0
    assert all(words in out for words in ("bp (max_iter=4)", "counted", "estimated"))
    records = json.loads(cli(*run, "--json").out)
    code, channels = ldpckit.load_code("bch:15:7"), [ldpckit.AWGN(3), ldpckit.AWGN(10)]
    estimates = ldpckit.error_floor(code, "bp", channels, effort=0.1, workers=1, max_iter=4)
    assert [it["fer"] for it in records] == [it.fer for it in estimates]
    assert tuple(records[1]["sets"][0]["columns"]) == estimates[1].sets[0].columns
    assert cli("plot", tmp_path / "floor.json").status == 0
    assert (tmp_path / "floor.png").stat().st_size


def test_another_channel_is_refused(cli):
    status, _, err = cli(*QUICK, "--channel", "bec", "--p", 0.1)
    assert status == 2
    assert "simulate" in err

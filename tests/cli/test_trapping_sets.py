import json


def test_the_table_and_the_report_agree(cli):
    status, out, err = cli("trapping-sets", "wimax:576:1/2", "--a", 7, "--b", 2)
    assert (status, err) == (0, "")
    rows = [[int(cell) for cell in line.split()] for line in out.splitlines()[1:]]
    assert [row[:3] for row in rows] == [[6, 2, 72], [7, 2, 24]]
    report = json.loads(cli("trapping-sets", "wimax:576:1/2", "-a", 7, "-b", 2, "--json").out)
    assert report["counts"][1] == {"a": 7, "b": 2, "sets": 24}
    assert (len(report["sets"]), report["sets"][0]["columns"]) == (96, rows[0][3:])


def test_an_empty_range_says_so(cli):
    assert "No set has up to 4 bits" in cli("trapping-sets", "wimax:576:1/2", "-a", 4, "-b", 1).out

import json

from ldpckit import load_code


def test_the_table_shows_the_papers_codes_and_examples_that_load(cli):
    status, table, _ = cli("codes")
    report = json.loads(cli("codes", "--json").out)
    examples = [*report["paper"], *(family["example"] for family in report["families"])]
    assert status == 0
    assert {name.split(":")[0] for name in examples} >= {"peg500-regular", "wifi", "nr", "dvbs2"}
    for name in examples:
        assert name in table
        assert load_code(name).n > 0


def test_all_names(cli):
    names = cli("codes", "--all").out.splitlines()
    assert names == json.loads(cli("codes", "--json").out)["names"]
    assert {"peg500-irregular", "wifi:648:1/2", "dvbs2:64800:1/2"} <= set(names)

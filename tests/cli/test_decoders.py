import json


def test_each_name_has_its_package_options_and_help(cli, register):
    def odd(code, *, low=0.8, table=(1, 2)):
        """Keeps [red]brackets[/red] and \x1b[2J as text."""

    register(rules={"[bold]odd": odd})
    text = cli("decoders").out
    for words in (
        "vfap  rule from ldpckit",
        "retries=32",
        "file (required)",
        "[bold]odd",
        "low=0.8",
    ):
        assert words in text
    assert r"[red]brackets[/red] and \x1b[2J" in text
    listed = {entry["name"]: entry for entry in json.loads(cli("decoders", "--json").out)}
    assert listed["[bold]odd"]["options"] == {"low": 0.8, "table": "(1, 2)"}
    assert listed["ensemble"]["kind"] == "decoder"

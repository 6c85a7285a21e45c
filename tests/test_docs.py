"""Runs the examples of each page in order, in an empty folder.

A `python` block runs in the page's namespace, unless the line before it names a file for it to
become. Each line of an `sh` block is a command. Other blocks are only shown.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r"^(?:`(?P<file>[\w/.]+)`:\n\n)?```(?P<kind>\w+)\n(?P<text>.*?)^```$", re.M | re.S
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(line, site):
    words = shlex.split(line, comments=True)
    if words[:2] == ["pip", "install"]:
        # Only the page's own package, without the network, and not into the environment.
        words = [*words[:3], "--no-deps", "--no-build-isolation", "--no-index", "--target", site]
    environment = os.environ | {"PYTHONPATH": site}
    run = subprocess.run(
        [sys.executable, "-m", *words], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, f"{line}\n{run.stdout}\n{run.stderr}"


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(python|sh)\n", p.read_text("utf-8"))],
    ids=lambda p: p.name,
)
@pytest.mark.usefixtures("register")
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["file"]:
            Path(block["file"]).parent.mkdir(exist_ok=True)
            Path(block["file"]).write_text(block["text"], "utf-8")
        elif block["kind"] == "python":
            exec(compile(block["text"], page.name, "exec"), namespace)
        elif block["kind"] == "sh":
            for line in block["text"].replace("\\\n", "").splitlines():
                run_command(line, str(tmp_path / "site"))


@each_page
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]

"""Runs the examples of each page in order, in an empty folder.

A `python` block runs in the page's namespace, unless the line before it names a file for it to
become. An `output` block is what the last one printed. Each line of an `sh` block is a command.
Other blocks are only shown. LDPCKIT_RENEW_FIGURES=1 keeps the figures that a page draws.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ldpckit

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FIGURES = ROOT / "docs/figures"
BLOCK = re.compile(
    r"^(?:`(?P<file>[\w/.]+)`:\n\n)?```(?P<kind>\w+)\n(?P<text>.*?)^```$", re.M | re.S
)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(*patterns):
    return "\n".join(path.read_text("utf-8") for it in patterns for path in ROOT.glob(it))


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
    ids=name_of,
)
@pytest.mark.usefixtures("register")
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if "import stim" in page.read_text("utf-8"):
        pytest.importorskip("stim", reason="the test extra has no Stim on this platform")
        monkeypatch.syspath_prepend(ROOT / "plugins/ldpckit-stim")
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["file"]:
            Path(block["file"]).parent.mkdir(exist_ok=True)
            Path(block["file"]).write_text(block["text"], "utf-8")
        elif block["kind"] == "python":
            capsys.readouterr()
            exec(compile(block["text"], page.name, "exec"), namespace)
        elif block["kind"] == "output":
            assert capsys.readouterr().out == block["text"]
        elif block["kind"] == "sh":
            for line in block["text"].replace("\\\n", "").splitlines():
                run_command(line, str(tmp_path / "site"))
    if os.environ.get("LDPCKIT_RENEW_FIGURES") == "1":
        for figure in tmp_path.glob("*.png"):
            shutil.copy(figure, FIGURES)


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("plugins/*/README.md"))], ids=name_of)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_readme_links_every_page_and_a_page_shows_every_figure():
    readme, manual = text_of("README.md"), text_of("docs/**/*.md")
    assert [page for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []
    assert [it for it in FIGURES.iterdir() if f"figures/{it.name})" not in manual] == []


def test_every_page_that_the_source_names_exists():
    kinds = ("py", "pyi", "pyx", "pxd", "pxi", "hpp")
    source = text_of(*(f"ldpckit/**/*.{it}" for it in kinds), "tests/**/*.py", "*.py", ".ci/run")
    named = set(re.findall(r"\bdocs/[\w/-]+\.md", source))
    assert len(named) > 5
    assert [page for page in sorted(named) if not (ROOT / page).exists()] == []


def test_the_library_page_has_every_public_name():
    page = text_of("docs/reference/library.md")
    assert [name for name in ldpckit.__all__ if f"`{name}`" not in page] == []

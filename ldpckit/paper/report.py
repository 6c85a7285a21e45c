"""A folder with the paper's figures, the results behind them, and the table of its claims."""

import itertools
from pathlib import Path
from typing import Any

from ldpckit.errors import LdpcError, real_number, whole_number
from ldpckit.formats.atomic import replacing
from ldpckit.paper import figures
from ldpckit.paper.claims import Claim, as_markdown, judge
from ldpckit.paper.experiments import SUBJECTS, Experiments
from ldpckit.plots import drawing

_FOLDER = "ldpckit-paper"


def unused_folder() -> Path:
    """A name for a new folder under the current one."""
    names = (_FOLDER if number == 1 else f"{_FOLDER}-{number}" for number in itertools.count(1))
    return next(path for path in map(Path, names) if not path.exists())


def write_report(
    folder: Path,
    *,
    depth: float = 1.0,
    seed: int = 0,
    figure_format: str = "png",
    workers: int | None = None,
    client: Any = None,
) -> list[Claim]:
    """Run the experiments, or continue those that `folder` holds, and write all to it."""
    experiments = Experiments(
        folder,
        real_number("depth", depth, 0.001, 1e6),
        whole_number("seed", seed, 0, 2**64),
        None if workers is None else whole_number("workers", workers, 1),
        client,
    )
    drawing.require_format(figure_format)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LdpcError(f"cannot make the folder {folder}: {error.strerror}.") from error
    findings = []
    for subject in SUBJECTS:
        found = experiments.study(subject)
        figures.draw_convergence(found, folder / f"{subject.key}-convergence.{figure_format}")
        figures.draw_error_rates(found, folder / f"{subject.key}-ber.{figure_format}")
        findings.append(found)
    figures.draw_sweeps(findings, folder / f"urw-sweep.{figure_format}")
    claims = judge(findings)
    with replacing(folder / "claims.md") as file:
        file.write(as_markdown(claims).encode())
    return claims

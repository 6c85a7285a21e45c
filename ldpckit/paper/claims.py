"""The paper's claims, each with a verdict that is worked out from the measurements."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldpckit.cycles.counting import count_cycles
from ldpckit.paper.experiments import BUDGETS, CONVERGENCE_LEVELS, Findings, Grid
from ldpckit.simulation.results.point import rate_text

_PAPER_CYCLES = {"regular": (6, 964), "regular-4-6": (6, 964), "irregular": (8, 1260)}
_FEWER = 0.9  # "Significantly" fewer iterations is read as a tenth fewer.


class Claim(NamedTuple):
    """A line of the table."""

    claim: str
    code: str
    verdict: str
    measured: str


class WinsAndLosses(NamedTuple):
    """At how many points one decoder's bit error rate lay clearly below or above another's."""

    wins: int
    losses: int
    evidence: str


def verdict(wins: int, losses: int) -> str:
    """What becomes of a claim that so many points bear out, and so many contradict."""
    if wins:
        return "mixed" if losses else "holds"
    return "fails" if losses else "not shown"


def compare_rates(grid: Grid, algo: str, rival: str) -> WinsAndLosses:
    """Compare two decoders point by point. A point is decided if their intervals don't meet."""
    wins = losses = points = 0
    widest, example = 0.0, ""
    for budget, row in grid[algo].items():
        for level, ours in row.items():
            theirs = grid[rival][budget][level]
            points += 1
            better, worse = sorted((ours, theirs), key=lambda point: point.ber)
            gap = worse.ber_interval[0] / better.ber_interval[1]
            if gap > 1:
                wins += better is ours
                losses += better is theirs
                if gap > widest:
                    widest = gap
                    example = (
                        f"; {rate_text(ours.ber)} against {rate_text(theirs.ber)} at {level:g} dB, "
                        f"{budget} iteration{'s' * (budget != 1)}"
                    )
    return WinsAndLosses(
        wins, losses, f"lower at {wins}, higher at {losses} of {points} points{example}"
    )


def judge(findings: Iterable[Findings]) -> list[Claim]:
    """The table of claims, with each claim's codes together."""
    claims = [claim for found in findings for claim in _claims_on(found)]
    order = list(dict.fromkeys(claim.claim for claim in claims))
    return sorted(claims, key=lambda claim: order.index(claim.claim))


def as_markdown(claims: Iterable[Claim]) -> str:
    """The table, in Markdown."""
    lines = ["| the paper's claim | code | verdict | measured |", "|---|---|---|---|"]
    previous = ""
    for claim, *rest in claims:
        lines.append(f"| {' | '.join([claim if claim != previous else '', *rest])} |")
        previous = claim
    return "\n".join(lines) + "\n"


def _claims_on(found: Findings) -> Iterator[Claim]:
    code = found.subject.title
    best = f"{code}, ρ = {found.best_weight}"
    for claim, grid in (
        ("VFAP has a lower bit error rate than", found.error_rates),
        ("VFAP converges faster than", found.convergence),
    ):
        for rival, name, where in (
            ("bp", "BP", code),
            ("urw", "URW at ρ = 2/n_D", code),
            (found.best_urw, "URW at its best ρ", best),
        ):
            wins, losses, evidence = compare_rates(grid, "vfap", rival)
            yield Claim(f"{claim} {name}", where, verdict(wins, losses), evidence)
    yield _fewer_iterations(found)
    if found.subject.key == "irregular":
        for algo, where in (("urw", f"{code}, ρ = 2/n_D"), (found.best_urw, best)):
            yield _fails_to_converge(found.error_rates, algo, where)
            wins, losses, evidence = compare_rates(found.error_rates, algo, "bp")
            # That URW is no better is borne out by a draw as well.
            outcome = verdict(losses, wins) if wins else "holds"
            yield Claim("URW is no better than BP on the irregular code", where, outcome, evidence)
    if found.subject.key in _PAPER_CYCLES:
        length, theirs = _PAPER_CYCLES[found.subject.key]
        cycles = count_cycles(found.code)
        ours = cycles.total.get(length, 0)
        yield Claim(
            "The codes have 964 six-cycles and 1,260 eight-cycles",
            code,
            "holds" if ours == theirs else "another matrix",
            f"girth {cycles.girth}, {ours:,} cycles of length {length}",
        )


def _fewer_iterations(found: Findings) -> Claim:
    means = {
        algo: [found.convergence[algo][max(BUDGETS)][x].mean_iterations for x in CONVERGENCE_LEVELS]
        for algo in ("vfap", "bp")
    }
    ratios = [ours / theirs for ours, theirs in zip(means["vfap"], means["bp"], strict=True)]
    ours, theirs = (", ".join(f"{mean:.1f}" for mean in row) for row in means.values())
    levels = ", ".join(f"{level:g}" for level in CONVERGENCE_LEVELS)
    return Claim(
        "VFAP needs significantly fewer iterations than BP",
        found.subject.title,
        verdict(sum(r <= _FEWER for r in ratios), sum(r >= 1 / _FEWER for r in ratios)),
        f"mean {ours} against {theirs} at {levels} dB",
    )


def _fails_to_converge(grid: Grid, algo: str, where: str) -> Claim:
    point = grid[algo][max(BUDGETS)][2.0]
    low, high = point.fer_interval
    return Claim(
        "URW fails to converge at 2 dB on the irregular code",
        where,
        verdict(low > 0.5, high < 0.5),
        f"loses {point.fer:.1%} of frames at {max(BUDGETS)} iterations",
    )

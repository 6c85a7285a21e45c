"""Sorting points into curves, and naming each by what sets it apart from the others."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from ldpckit.floors.estimate import Estimate
from ldpckit.plots.x_axis import places_of
from ldpckit.simulation.labels import NOT_OPTIONS, label_of, says, settings_of, unsaid_options
from ldpckit.simulation.results.point import Point, Setup, setup_of


@dataclass
class Curve:
    """Points and estimates that differ only in their channel's level."""

    axis: str
    traits: dict[str, str]  # What their channels have in common.
    points: list[Point] = field(default_factory=list)
    xs: list[float | str] = field(default_factory=list)
    estimates: dict[float | str, Estimate] = field(default_factory=dict)  # By their x.
    label: str = ""

    @property
    def first(self) -> Point | Estimate:
        """It stands for what all have in common."""
        return self.points[0] if self.points else next(iter(self.estimates.values()))

    @property
    def algo(self) -> str:
        """The decoder as the user spelled it."""
        return self.first.algo

    @property
    def setup(self) -> Setup:
        """What the points have in common."""
        return setup_of(self.first)

    @property
    def settings(self) -> dict[str, str]:
        """The decoder's settings, by name."""
        return settings_of(self.first)


def curves_of(points: Sequence[Point | Estimate], x: str | None = None) -> list[Curve]:
    """The curves that `points` lie on, in order of appearance. No two have the same label."""
    groups: dict[object, Curve] = {}
    placed = zip(points, places_of(points, x), strict=True)
    counted: dict[object, Curve] = {}
    for point, place in sorted(placed, key=lambda pair: isinstance(pair[0], Estimate)):
        setup, new = setup_of(point), Curve(place.axis, dict(place.traits))
        key, whatever_seed = (
            (setup.digest, place.traits),
            (setup.matrix, setup.settings, place.traits),
        )
        if isinstance(point, Point):
            curve = groups.setdefault(key, new)
            counted.setdefault(whatever_seed, curve)
            curve.points.append(point)
            curve.xs.append(place.x)
        else:
            curve = groups.get(key) or counted.get(whatever_seed) or groups.setdefault(key, new)
            rivals = point, curve.estimates.get(place.x, point)
            curve.estimates[place.x] = max(rivals, key=lambda it: it._repeats)
    curves = list(groups.values())
    _label(curves)
    return curves


def _setting(curve: Curve, name: str) -> str:
    return f"{name}={curve.settings[name]}"


def _label(curves: list[Curve]) -> None:
    remarks: dict[int, list[str]] = {id(curve): [] for curve in curves}

    def remark(group: list[Curve], describe: Callable[[Curve], str]) -> None:
        if len({describe(curve) for curve in group}) > 1:
            for curve in group:
                remarks[id(curve)].append(describe(curve))

    def remark_on_trait(name: str) -> None:
        remark([c for c in curves if name in c.traits], lambda curve: curve.traits[name])

    def remark_on_setting(group: list[Curve], name: str) -> None:
        silent = [c for c in group if name in c.settings and not says(c.first, name)]
        remark(silent, partial(_setting, name=name))

    def relabel() -> list[list[Curve]]:
        namesakes: dict[str, list[Curve]] = defaultdict(list)
        for curve in curves:
            curve.label = label_of(curve.first, remarks[id(curve)])
            namesakes[curve.label].append(curve)
        return list(namesakes.values())

    names = list(dict.fromkeys(name for curve in curves for name in curve.settings))
    # One code may have gone by two names, and one name may have meant two codes.
    code_names = {curve.setup.matrix: curve.setup.code for curve in reversed(curves)}
    remark(curves, lambda curve: code_names[curve.setup.matrix])
    for trait in dict.fromkeys(trait for curve in curves for trait in curve.traits):
        remark_on_trait(trait)
    for name in ("max_iter", "schedule", "check_rule", "precision", "osd"):
        remark_on_setting(curves, name)
    for curve in curves:
        said = remarks[id(curve)]
        said += [text for text in unsaid_options(curve.first).values() if text not in said]
    for name in sorted(names, key=lambda name: name in NOT_OPTIONS):
        for group in relabel():
            if len({curve.setup.matrix for curve in group}) == 1 or name not in NOT_OPTIONS:
                known = [curve for curve in group if name in curve.settings]
                remark(known, partial(_setting, name=name))
    last_resorts: list[Callable[[Curve], str]] = [
        lambda curve: f"seed={curve.setup.seed}",
        lambda curve: f"matrix {curve.setup.matrix[:9]}",
        lambda curve: f"setup {curve.setup.digest[:9]}",
    ]
    for describe in last_resorts:
        for group in relabel():
            remark(group, describe)
    relabel()

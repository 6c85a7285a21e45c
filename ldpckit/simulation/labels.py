"""What a point's decoder is called in a table or a legend, from what a results file holds."""

import re

from ldpckit.decoding.config import defaults_of_rules
from ldpckit.decoding.plugins import registry
from ldpckit.simulation.identity import plain_value, setting_text
from ldpckit.simulation.results.point import Rate, setup_of

# These stand for the decoder itself, and are no options.
NOT_OPTIONS = ("name", "weights", "source")
_SETTING = re.compile(r"(\w+)=(.*?)(?= \w+=|$)")
_LONGEST_VALUE = 30


def settings_of(point: Rate) -> dict[str, str]:
    """The decoder's settings, by name."""
    return dict(_SETTING.findall(setup_of(point).settings))


def says(point: Rate, setting: str) -> bool:
    """Whether the point's `algo` spells this setting out, or is a name that its user chose."""
    name, _, options = point.algo.partition(":")
    if name.strip() != settings_of(point).get("name"):
        algorithm = registry.algorithms().get(name.strip())
        if algorithm is None or algorithm.stands_for is None:
            return True
        options += f",{algorithm.stands_for}"
    return re.search(rf"\b{setting}\s*=", options.replace("-", "_")) is not None


def unsaid_options(point: Rate) -> dict[str, str]:
    """Those that aren't at their default, though `algo` doesn't show them, as `name=value`."""
    settings = settings_of(point)
    algorithm = registry.algorithms().get(settings.get("name", ""))
    defaults = {} if algorithm is None else algorithm.options
    if "source" not in settings:
        defaults = defaults_of_rules(settings.get("precision", "")) | defaults
    elif algorithm is None:
        return {}  # Without its plugin, a decoder's defaults aren't known.
    texts = (setting_text(name, plain_value(value)) for name, value in defaults.items())
    usual = dict(_SETTING.findall(" ".join(texts)))
    return {
        name: f"{name}={value[:_LONGEST_VALUE]}{'…' * (len(value) > _LONGEST_VALUE)}"
        for name, value in settings.items()
        if name not in NOT_OPTIONS
        and usual.get(name) not in (value, value.removesuffix(".0"))
        and not says(point, name)
    }


def label_of(point: Rate, remarks: list[str] | None = None) -> str:
    """Its `algo`, and then the remarks, which by default are its `unsaid_options`."""
    said = ", ".join(unsaid_options(point).values() if remarks is None else remarks)
    return f"{point.algo} ({said})" if said else point.algo

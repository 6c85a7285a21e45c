"""What the releases' pickles name and hold, where that is no longer so.

A pickle made today names public classes and plain data. Move one of those classes, and its old
place belongs here.
"""

import sys
from collections import UserDict
from importlib import import_module
from types import ModuleType
from typing import Any

# By module, the names that it has lost, and the module that has each now.
_MOVED: dict[str, dict[str, str]] = {
    "code.transport": {"NeedsOneMatrix": "code.concatenated", "Run": "code.concatenated"},
    "decoding.decoder": {"_message_of": "old_pickles"},
    "simulation.results": {"read_results": "simulation.results.file"},
}
# The same for modules that are gone.
_GONE: dict[str, dict[str, str]] = {
    "catalogue.peg": {"peg": "design.peg"},
    "decoding.plugged": {"SyndromeNotTaken": "decoding.plugins.adapter"},
    "decoding.plugins.plugged": {"SyndromeNotTaken": "decoding.plugins.adapter"},
    "decoding.recipe": {"Recipe": "old_pickles"},
    "decoding.registry": {"register": "decoding.plugins.registry"},
    "simulation.channel_names": {"NamedChannel": "link.channel_names"},
    "simulation.channels": dict.fromkeys(("AWGN", "BEC", "BSC", "Rayleigh"), "link.channels"),
    "simulation.point": dict.fromkeys(("Point", "Setup"), "simulation.results.point"),
    "simulation.tuning": {"tune": "tuning.fitting"},
}


def add_gone_modules() -> None:
    """Let pickle import them. What they name is imported only when it is asked for."""
    for place in _GONE:
        module = sys.modules[f"ldpckit.{place}"] = ModuleType(f"ldpckit.{place}")
        add_moved_names(vars(module))


def add_moved_names(namespace: dict[str, Any]) -> None:
    """Let pickle find the names that the module with these globals has lost."""
    module = namespace["__name__"]
    homes = (_MOVED | _GONE)[module.removeprefix("ldpckit.")]

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(f"ldpckit.{homes[name]}"), name)

    namespace["__getattr__"] = find


class Recipe(UserDict[str, Any]):
    """A release's `DecoderConfig`, which loads as the data of today's. The first had no tables."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.data = state | {"factory": state["factory"] and vars(state["factory"])}
        if "tables" not in state:
            tables = import_module("ldpckit").Reweighting
            self.data["tables"] = () if state["weights"] is None else (tables(state["weights"]),)


def result_data(state: tuple[dict[str, Any] | None, dict[str, Any]]) -> dict[str, Any]:
    """The attributes of a `DecodeResult`. The first release had no `failed_blocks`."""
    return {"failed_blocks": None, **(state[0] or {}), **state[1]}


def _message_of(code: Any, bits: Any, leading: tuple[int, ...]) -> Any:
    """What the first release's results hold in place of their message."""
    return bits.take(code.message_positions, axis=-1).reshape(*leading, code.k)

"""Finds the plugins, and keeps one faulty plugin from hurting the others."""

import inspect
import re
import sys
import threading
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import Distribution, EntryPoint, distributions
from itertools import accumulate
from typing import NamedTuple

import pluggy

from ldpckit.decoding.algorithm import Algorithm, Kind, parameters_of
from ldpckit.decoding.plugins import hooks
from ldpckit.errors import LdpcError, unknown

_KIND_OF_HOOK: dict[str, Kind] = {
    "ldpckit_reweighting_rules": "rule",
    "ldpckit_decoders": "decoder",
}
_USABLE_NAME = re.compile(r"[^:\s]([^:]*[^:\s])?")


class _Plugin(NamedTuple):
    entry: EntryPoint
    package: str
    version: str


_half_imported: dict[_Plugin, list[Algorithm]] = {}  # With what each has offered so far.
_lock = threading.RLock()
_algorithms: dict[str, Algorithm] | None = None


def algorithms() -> dict[str, Algorithm]:
    """Every rule and decoder by name, the built-in ones first."""
    with _lock:
        return dict(_loaded())


def find(name: str) -> Algorithm:
    """The algorithm of this name."""
    known = algorithms()
    if name not in known:
        raise unknown("algorithm", name, known)
    return known[name]


def register(plugin: object) -> None:
    """Add the rules and decoders of a module or object without installing it.

    A name that was registered before is replaced, so a notebook's cell can be run again. A name
    that is built in or installed stays as it is. Either gives a warning.
    """
    named = plugin if inspect.ismodule(plugin) or inspect.isclass(plugin) else type(plugin)
    try:
        offered = _offered_by(plugin, named.__name__, None)
    except Exception as error:
        raise LdpcError(f"cannot register {named.__name__}: {error}") from error
    with _lock:
        _add(_loaded(), offered)


def _loaded() -> dict[str, Algorithm]:
    global _algorithms
    if _algorithms is None:
        # Set before the imports, since a plugin may use the registry while it is imported.
        _algorithms = {}
        try:
            for plugin in _installed():
                _install(_algorithms, plugin)
                if plugin.package == hooks.GROUP and (bp := _algorithms.get("bp")):
                    short = replace(bp, name="min-sum", stands_for="bp:check_rule=min-sum")
                    _algorithms[short.name] = short
        except BaseException:
            _algorithms = None
            raise
    for plugin in [it for it in _half_imported if not _is_being_imported(it.entry.module)]:
        for early in _half_imported.pop(plugin, []):
            if _algorithms.get(early.name) is early:
                del _algorithms[early.name]
        _install(_algorithms, plugin)
    return _algorithms


def _installed() -> list[_Plugin]:
    """The built-in plugins, and then the others by the name of their package."""
    found: dict[tuple[bool, str, str], _Plugin] = {}
    for distribution in distributions():
        try:
            entries = distribution.entry_points.select(group=hooks.GROUP)
            for entry in entries:
                package, version = _name_and_version(distribution, entry.module)
                # Of two copies of a package, the first on the path is the one that is imported.
                key = package != hooks.GROUP, package, entry.name
                found.setdefault(key, _Plugin(entry, package, version))
        except Exception as error:
            warnings.warn(
                f"the entry points of {_name_and_version(distribution, 'a package')[0]} can't be "
                f"read, so any plugin in it is left out: {type(error).__name__}: {error}",
                stacklevel=2,
            )
    return [found[key] for key in sorted(found)]


def _name_and_version(distribution: Distribution, otherwise: str) -> tuple[str, str]:
    # Without METADATA these are None or raise, depending on the version of Python.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        return distribution.name or otherwise, distribution.version or ""
    return otherwise, ""


def _is_being_imported(module: str) -> bool:
    names = accumulate(module.split("."), "{}.{}".format)
    specs = (getattr(sys.modules.get(name), "__spec__", None) for name in names)
    return any(getattr(spec, "_initializing", False) for spec in specs)


def _install(known: dict[str, Algorithm], plugin: _Plugin) -> None:
    entry, package, version = plugin
    if _is_being_imported(entry.module):
        # It was imported first and is using the registry, perhaps before its hooks are defined.
        _half_imported[plugin] = []
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            _half_imported[plugin] = _offered_by(entry.load(), package, version)
            _add(known, _half_imported[plugin])
        return
    try:
        offered = _offered_by(entry.load(), package, version)
    except (Exception, SystemExit) as error:
        warnings.warn(
            f"the plugin {entry.name!r} of {package} is left out, because it failed to load: "
            f"{type(error).__name__}: {error}",
            stacklevel=2,
        )
    else:
        _add(known, offered)


def _offered_by(plugin: object, package: str, version: str | None) -> list[Algorithm]:
    # A manager of its own tells whose each name is, and whose each fault.
    manager = pluggy.PluginManager(hooks.GROUP)
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    manager.check_pending()
    if not manager.get_hookcallers(plugin):
        raise LdpcError(f"it has no {' or '.join(_KIND_OF_HOOK)} marked with @ldpckit.hookimpl.")
    offered = []
    for hook, kind in _KIND_OF_HOOK.items():
        caller = getattr(manager.hook, hook)
        tables = caller()
        if len(tables) < len(caller.get_hookimpls()):
            warnings.warn(
                f"{hook} of {package} returned nothing. End it with `return {{name: function}}`, "
                "or `return {}` if it has nothing to offer.",
                stacklevel=3,
            )
        for table in tables:
            if not isinstance(table, Mapping):
                raise LdpcError(f"{hook} must return a dict by name, not {type(table).__name__}.")
            for name, function in table.items():
                if not isinstance(name, str) or not _USABLE_NAME.fullmatch(name):
                    raise LdpcError(f"{name!r} can't be a name: use text without a colon.")
                if not callable(function) or not parameters_of(function):
                    raise LdpcError(f"the {kind} {name!r} must be a function that takes a code.")
                offered.append(Algorithm(name, kind, function, package, version))
    return offered


def _add(known: dict[str, Algorithm], offered: list[Algorithm]) -> None:
    for new in offered:
        old = known.setdefault(new.name, new)
        if old.stands_for:  # A plugin may have had that name before we did.
            known[new.name] = new
        elif old.function is not new.function:
            kept = "later" if old.version is None else "earlier"
            if kept == "later":
                known[new.name] = new
            warnings.warn(
                f"the name {new.name!r} is taken twice, by {old.package} and then by "
                f"{new.package}. The {kept} one is used.",
                stacklevel=3,
            )

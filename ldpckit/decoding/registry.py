"""Finds the plugins, and keeps one faulty plugin from hurting the others."""

import inspect
import re
import threading
import warnings
from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points

import pluggy

from ldpckit.decoding import hooks
from ldpckit.decoding.algorithm import Algorithm, Kind
from ldpckit.errors import LdpcError, unknown

_KIND_OF_HOOK: dict[str, Kind] = {
    "ldpckit_reweighting_rules": "rule",
    "ldpckit_decoders": "decoder",
}
_USABLE_NAME = re.compile(r"[^:\s]([^:]*[^:\s])?")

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
            for entry in sorted(entry_points(group=hooks.GROUP), key=_built_in_first):
                _install(_algorithms, entry)
        except BaseException:
            _algorithms = None
            raise
    return _algorithms


def _built_in_first(entry: EntryPoint) -> tuple[bool, str, str]:
    package = entry.dist.name if entry.dist else entry.module
    return package != hooks.GROUP, package, entry.name


def _install(known: dict[str, Algorithm], entry: EntryPoint) -> None:
    package, version = (entry.dist.name, entry.dist.version) if entry.dist else (entry.module, "")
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
        for table in getattr(manager.hook, hook)():
            if not isinstance(table, Mapping):
                raise LdpcError(f"{hook} must return a dict by name, not {type(table).__name__}.")
            for name, function in table.items():
                if not isinstance(name, str) or not _USABLE_NAME.fullmatch(name):
                    raise LdpcError(f"{name!r} can't be a name: use text without a colon.")
                if not callable(function) or not inspect.signature(function).parameters:
                    raise LdpcError(f"the {kind} {name!r} must be a function that takes a code.")
                offered.append(Algorithm(name, kind, function, package, version))
    return offered


def _add(known: dict[str, Algorithm], offered: list[Algorithm]) -> None:
    for new in offered:
        old = known.setdefault(new.name, new)
        if old.function is not new.function:
            kept = "later" if old.version is None else "earlier"
            if kept == "later":
                known[new.name] = new
            warnings.warn(
                f"the name {new.name!r} is taken twice, by {old.package} and then by "
                f"{new.package}. The {kept} one is used.",
                stacklevel=3,
            )

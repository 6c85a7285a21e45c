"""What a stored run is known by, so that a later run continues it and no other.

Results files hold hashes of what is worked out here, so what has been given for a decoder or a
value must go on being given. The releases knew a function by its bytecode: `as_released` does too.
"""

import ast
import hashlib
import inspect
import linecache
import os
import re
import secrets
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cache, cached_property, partial
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.algorithm import Algorithm
from ldpckit.decoding.config import RUNNING_OPTIONS, DecoderConfig
from ldpckit.decoding.reweighting import is_one_row_of_weights, minimal_tables
from ldpckit.errors import LdpcError
from ldpckit.kernels.settings import Settings
from ldpckit.link.channel_names import channel_name, level_of, name_is_faithful
from ldpckit.link.channels import NOISE_VERSION
from ldpckit.simulation.frames import FRAMES_VERSION
from ldpckit.simulation.results.csv_format import digest
from ldpckit.simulation.results.point import Setup

# An option at its default counts for nothing, except for these, which the releases always named.
_NAMED_FOR_RULES = "max_iter early_stop schedule check_rule scale offset precision step"
# Revision 1 of these built-in decoders: what stood for its source, and the options always named.
_RELEASED = {
    "ensemble": (
        "6704e2e25952e9bde18aa240a2314915d6fb110ac9e8fa49c83e93e2e177090c",
        "retries retry_iter spread osd searches seed "
        "max_iter check_rule scale offset precision step",
    ),
    "near-ml": ("near-ml-1", ""),
    "restarts": (
        "f9f9c62fcdc9f2bd489ebc5a77f1ac873f39c695bfa592310e34c42b75c4e72d",
        "searches agree spread seed max_iter",
    ),
}
# The releases knew the streams of a user's channel by NumPy's version.
_RELEASED_NUMPYS: list[Any] = [["1", "26"], *(["2", str(minor)] for minor in range(10))]
_SCALAR = bool | int | float | complex | str | bytes | range | None
_LARGEST_PRINTED = 1000  # NumPy abridges larger arrays.

# A piece of a value, and whether a repr that tells all would have to show it.
Piece = tuple[str, bool]


class DecoderIdentity:
    """All that decides a decoder's results. Two with one `key` give the same counts."""

    def __init__(self, config: DecoderConfig) -> None:
        self.config, self._values = config, _values_of(config, as_released=False)
        self.key = digest("", self._values)
        # A rule's own options count only through its weights, but they tell a reader more.
        shown = dict(self._values)
        shown |= shown.pop("options", config.own_options)
        if config.has_given_weights:
            shown["own_weights"] = True
        self._settings = " ".join(setting_text(name, value) for name, value in shown.items())

    def setup(
        self, code: AnyCode, channel: object, seed: int, code_name: str | None = None
    ) -> Setup:
        """All that decides this decoder's counts on `channel`."""
        streams = _sample_of_streams() if level_of(channel) else _sample_of_many_streams()
        name, matrix = code_name or f"n{code.n}-k{code.k}", f"m{code.fingerprint[:16]}"
        key = _digest(code, self._values, seed, streams)
        return Setup(key, name, matrix, code.n, code.k, seed, self._settings)

    def released_digests(self, code: AnyCode, channel: object, seed: int) -> list[str]:
        """What `Setup.digest` may have been in the releases."""
        numpys = [_sample_of_streams()] if level_of(channel) else _RELEASED_NUMPYS
        return [_digest(code, self._released_values, seed, numpy) for numpy in numpys]

    @cached_property
    def _released_values(self) -> dict[str, Any]:
        return _values_of(self.config, as_released=True)


def _values_of(config: DecoderConfig, as_released: bool) -> dict[str, Any]:
    if config.factory is not None:
        source, options = _source_and_options(config.factory, config.own_options, as_released)
        return {"name": config.name, "options": options, "source": source}
    defaults = {field.name: field.default for field in fields(Settings)}
    options = _without_defaults(config.options, defaults, _NAMED_FOR_RULES)
    return {"name": config.name, **options, "weights": _hash_of_weights(config)}


def _digest(code: AnyCode, decoder: dict[str, Any], seed: int, numpy: object) -> str:
    # A Generator's streams may change between NumPy's releases, so `numpy` stands for them.
    versions = {"frames": FRAMES_VERSION, "noise": NOISE_VERSION, "numpy": numpy}
    return digest("s", {"code": code.fingerprint, "decoder": decoder, "seed": seed, **versions})


def require_lasting_names(channels: Sequence[object]) -> None:
    """Refuse a channel that a later run couldn't tell from another."""
    names = [channel_name(channel) for channel in channels]
    for channel, name in zip(channels, names, strict=True):
        if not name_is_faithful(channel) or names.count(name) > 1:
            raise LdpcError(
                f"a results file knows a channel by its repr, and {channel!r} doesn't say "
                "which channel it is. Give it a __repr__ that shows all its parameters, as "
                "a dataclass of numbers has."
            )


@cache
def _sample_of_streams() -> list[float]:
    """The start of the streams that the built-in channels draw from."""
    rng = np.random.Generator(np.random.PCG64(0))
    return [*rng.random(4).tolist(), *rng.standard_exponential(4, np.float32).tolist()]


@cache
def _sample_of_many_streams() -> list[str]:
    """The same for those that a user's channel is likely to draw from."""
    rng = np.random.Generator(np.random.PCG64(0))
    draws: list[Any] = [rng.random(4), rng.integers(100, size=4), rng.permutation(9)]
    draws += [rng.choice(3, 4, p=[0.2, 0.3, 0.5]), rng.binomial(9, 0.3, 4), rng.geometric(0.1, 4)]
    draws += [rng.normal(size=4), rng.standard_normal(4, np.float32), rng.laplace(size=4)]
    draws += [rng.exponential(size=4), rng.rayleigh(size=4), rng.gamma(2, size=4)]
    draws += [rng.poisson(3, 4), rng.standard_cauchy(4), rng.lognormal(size=4)]
    # The last digits are those of each platform's own logarithm.
    return [f"{value:.4g}" for value in np.concatenate(draws)]


def setting_text(name: str, value: object) -> str:
    """A setting as the column `settings` of a results file has it."""
    text = str(value).lower() if value is None or isinstance(value, bool) else str(value)
    return f"{name}={' '.join(text.split())[: 12 if name in ('weights', 'source') else 100]}"


def _without_defaults(
    options: Mapping[str, Any], defaults: Mapping[str, Any], always_named: str
) -> dict[str, Any]:
    silent = defaults.keys() - always_named.split()
    return {k: it for k, it in options.items() if k not in silent or it != plain_value(defaults[k])}


def _hash_of_weights(config: DecoderConfig) -> str:
    if all(map(is_one_row_of_weights, config.tables)):
        return _hash_of_entries(config.weights)
    tables = [table for reweighting in config.tables for table in minimal_tables(reweighting)]
    return _sha256(b"".join(str(it.shape).encode() + it.astype("<f8").tobytes() for it in tables))


def _source_and_options(
    factory: Algorithm, given: Mapping[str, Any], as_released: bool
) -> tuple[str, dict[str, Any]]:
    """What changes when a whole decoder is edited or upgraded, and the options that count."""
    own = factory.options | dict(given)
    options = {k: plain_value(own[k], as_released) for k in sorted(own.keys() - RUNNING_OPTIONS)}
    function: Any = inspect.unwrap(factory.function)
    bound: list[Any] = []
    if isinstance(function, partial):
        bound += [function.args, function.keywords]
        function = function.func
    if inspect.isfunction(function):
        bound += _captured(function)
    elif not inspect.isclass(function):
        bound.append(function)  # A method or a callable object, with all that it holds.
    held = plain_value(bound, as_released) if bound else ""
    # A subclass doesn't inherit it, since it has code of its own.
    revision = getattr(function, "__dict__", {}).get("ldpckit_revision")
    if revision is None:
        try:
            text = inspect.getsource(function)
        except (OSError, TypeError):
            text = ""
        # A default may be a constant from outside that text, so here every option counts.
        return _sha256(f"{factory.version}\n{text}{held}".encode()), options
    source, always_named = _sha256(f"revision {revision}\n{held}".encode()), ""
    if (factory.package, revision) == ("ldpckit", 1):
        source, always_named = _RELEASED.get(factory.name, (source, ""))
    return source, _without_defaults(options, factory.options, always_named)


def plain_value(value: Any, as_released: bool = False) -> Any:
    """A JSON value for `value`: itself, or its repr if that tells all, or else a hash.

    Results files hold these, so what has been given for a value must go on being given.

    >>> plain_value([1, 0.5]), len(plain_value([np.zeros(5000)]))
    ('[1, 0.5]', 64)
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if type(value) is np.ndarray and value.ndim == 1 and value.dtype.str[1:] in ("f8", "i8"):
        return _hash_of_entries(value)
    text, pieces = repr(value), _all_pieces(value, as_released)
    if " at 0x" not in text and _shows(text, (piece for piece, needed in pieces if needed)):
        return text
    return _sha256(repr(pieces).encode(errors="backslashreplace"))


def hash_of_contents(value: object) -> str:
    """A hash of all that `value` holds, whatever its repr shows."""
    return _sha256(ascii(_all_pieces(value, False)).encode())


def _all_pieces(value: object, as_released: bool) -> list[Piece]:
    try:
        return list(_pieces(value, (), as_released))
    except Exception:
        # What can't be looked into is equal to nothing, so no run is continued on trust.
        return [(secrets.token_hex(32), True)]


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _hash_of_entries(array: Any) -> str:
    return _sha256(array.astype(array.dtype.newbyteorder("<")).tobytes())


def _shows(text: str, pieces: Iterable[str]) -> bool:
    """Whether each piece stands in `text` as a whole word or number, after the one before."""
    words = iter(_words(text))
    return all(word in words for piece in pieces for word in _words(piece))


def _words(text: str) -> list[str]:
    return [word.removesuffix(".0") for word in re.findall(r"-?\d+\.\d+(?:e.\d+)?|-?\w+", text)]


def _pieces(value: Any, within: tuple[int, ...], as_released: bool) -> Iterator[Piece]:
    if id(value) in within:
        yield f"back {within.index(id(value))}", False
    elif isinstance(value, _SCALAR) and type(value).__module__ == "builtins":
        yield repr(value), True
    elif isinstance(value, type | ModuleType | np.ufunc) or _is_library_function(value):
        yield getattr(value, "__module__", ""), False
        yield value.__name__, True
    elif isinstance(value, np.dtype) or (isinstance(value, PurePath) and not as_released):
        yield str(value), True
    elif type(value) is np.ndarray and value.size > _LARGEST_PRINTED and not value.dtype.hasobject:
        yield f"{value.dtype} {value.shape} {_hash_of_entries(value)}", True
    else:
        within += (id(value),)
        frame, parts = _taken_apart(value, within, as_released)
        yield f"{type(value).__qualname__} {frame} {len(parts)}", False
        for part in parts:
            yield from _pieces(part, within, as_released)


def _is_library_function(value: Any) -> bool:
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType | None)
    # With functools.wraps, a user's function bears the module of the one that it wraps.
    modules = _module(value), getattr(value, "__globals__", {}).get("__name__", "builtins")
    packages = {str(module).partition(".")[0] for module in modules}
    return (
        packages <= {*sys.stdlib_module_names, "numpy", "scipy"}
        and "." not in getattr(value, "__qualname__", ".")
        and callable(value)
    )


def _taken_apart(
    value: Any, within: tuple[int, ...], as_released: bool
) -> tuple[object, list[Any]]:
    """How `value` is laid out, and the values that it holds."""
    if isinstance(value, list | tuple):
        return "", list(value)
    if isinstance(value, dict):
        return "", [part for item in value.items() for part in item]
    if isinstance(value, set | frozenset):
        # The order of a set of strings differs from one process to the next.
        if all(isinstance(item, int | float) for item in value):
            return "", list(value)
        members = sorted(repr(list(_pieces(item, within, as_released))) for item in value)
        return "", [_sha256(repr(members).encode(errors="backslashreplace"))]
    if type(value) is np.ndarray or isinstance(value, np.generic):
        return (str(value.dtype), value.shape), np.ravel(value).tolist()
    if sp.issparse(value):
        entries = cast(Any, value).tocoo()
        return entries.shape, [entries.row, entries.col, entries.data]
    if isinstance(value, FunctionType):
        code: object = value.__code__
        names = _names(value.__code__)
        if not as_released and (tree := _definition(value.__code__)):
            # Each version of Python has its own bytecode, and its own order of names.
            code = _sha256(ascii(_outline(tree)).encode())
            names = sorted({it.id for it in ast.walk(tree) if isinstance(it, ast.Name)} & {*names})
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        # Another module's functions are left to its version, or all of it would be walked.
        own = [it for it in used if not callable(it) or _is_beside(it, value)]
        return "", [code, value.__defaults__, value.__kwdefaults__, _captured(value), own]
    if isinstance(value, CodeType):
        return "", [value.co_code, value.co_consts, value.co_names]
    # Anything else says what it holds in the way that it would to pickle.
    reduced = value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return "", [reduced]
    maker, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
    parts = [
        *(it for it in arguments or () if it is not type(value)),
        *(items or ()),
        *(pairs or ()),
    ]
    if isinstance(state, dict):
        return (_module(maker), list(state)), [*parts, *state.values()]
    return _module(maker), parts if state is None else [*parts, state]


def _captured(function: FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _module(value: Any) -> object:
    return getattr(value, "__module__", None)


def _is_beside(value: Any, function: FunctionType) -> bool:
    shares_globals = getattr(value, "__globals__", None) is function.__globals__
    return shares_globals or _module(value) == function.__module__


def _names(code: CodeType) -> list[str]:
    return [name for it in _nested(code) for name in it.co_names]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _definition(code: CodeType) -> ast.AST | None:
    """The syntax tree that compiles to `code`, or None if its source is lost or has been edited."""
    linecache.checkcache(code.co_filename)
    with suppress(SyntaxError), warnings.catch_warnings(action="ignore"):
        module = ast.parse("".join(linecache.getlines(code.co_filename)))
        nodes: dict[int, ast.AST] = {}
        for node in ast.walk(module):
            if isinstance(node, ast.FunctionDef):
                nodes[min([node.lineno, *(it.lineno for it in node.decorator_list)])] = node
            elif isinstance(node, ast.Lambda):
                # Lambdas may share a line, so each gets one of its own.
                node.lineno = node.end_lineno = 10**7 + len(nodes)
                node.col_offset = 0
                nodes[node.lineno] = node
        wanted = code.co_qualname, [*_pieces(code, (), False)]
        for it in _nested(compile(module, "", "exec", dont_inherit=True)):
            if it.co_qualname == wanted[0] and [*_pieces(it, (), False)] == wanted[1]:
                return nodes.get(it.co_firstlineno)
    return None


def _outline(node: object) -> object:
    """As `ast.dump`, but without empty fields, to which each version of Python may add."""
    if isinstance(node, ast.AST):
        fields = [(key, _outline(it)) for key, it in ast.iter_fields(node) if it not in (None, [])]
        return type(node).__name__, sorted(fields)
    return [*map(_outline, node)] if isinstance(node, list) else node

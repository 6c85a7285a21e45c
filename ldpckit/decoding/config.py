"""From a name and options to all that a decoder is built from."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.decoding.algorithm import REQUIRED, Algorithm, takes_any_keyword
from ldpckit.decoding.inputs import as_weights
from ldpckit.decoding.osd import checked_order
from ldpckit.decoding.plugins import registry, spec
from ldpckit.decoding.reweighting import Reweighting, is_one_row_of_weights, require_fit
from ldpckit.decoding.stored import require_same_code, warn_of_other_options
from ldpckit.errors import LdpcError, real_number, true_or_false, unknown
from ldpckit.formats.weights import StoredWeights
from ldpckit.kernels.settings import FIXED_POINT, SETTING_NAMES, Settings
from ldpckit.kernels.threads import thread_count

# Every decoder takes these, and no decision depends on them.
RUNNING_OPTIONS = ("threads", "soft_output")
_OF_EVERY_RULE = (*SETTING_NAMES, "weights", "damping", "osd")
SoftOutput = bool | Literal["summed"]


@dataclass(frozen=True, eq=False)
class DecoderConfig:
    """A checked description of a decoder. It can be pickled without a rule's own code."""

    name: str
    options: dict[str, Any]  # `Decoder`'s own, with their defaults; none for a plugin decoder
    own_options: dict[str, Any]  # those given to the rule or factory
    weights: NDArray[np.float64] | None  # of the first iteration
    factory: Algorithm | None
    threads: int | None
    soft_output: SoftOutput
    tables: tuple[Reweighting, ...] = ()  # a rule's, for each distinct H
    has_given_weights: bool = False  # in place of the rule's

    def __str__(self) -> str:
        """Its name, and the options that aren't at their default, much as an algo is written."""
        usual = defaults_of_rules(self.options.get("precision", ""))
        options = {key: it for key, it in self.options.items() if it != usual.get(key)}
        said = [
            f"{key}={it if isinstance(it, str) else reprlib.repr(it)}"
            for key, it in (self.own_options | options).items()
        ]
        said += ["weights=..."] * self.has_given_weights
        return f"{self.name}:{','.join(said)}" if said else self.name

    def as_data(self) -> dict[str, Any]:
        """What a `Decoder`'s pickle holds. A built-in factory goes by its name."""
        if (factory := self.factory) is None:
            return dict(vars(self))
        is_built_in = factory.package == "ldpckit"
        return vars(self) | {"factory": factory.name if is_built_in else vars(factory)}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "DecoderConfig":
        """The config whose `as_data` this is."""
        if (factory := data["factory"]) is not None:
            factory = registry.find(factory) if isinstance(factory, str) else Algorithm(**factory)
        return cls(**data | {"factory": factory})


def defaults_of_rules(precision: str) -> dict[str, Any]:
    """The options that every rule takes, as they are at this precision if none is given."""
    fixed = FIXED_POINT.get(precision)
    return asdict(Settings()) | {"osd": None, "step": fixed and fixed.default_step}


def resolve(code: Code, algo: str, options: Mapping[str, Any]) -> DecoderConfig:
    """Check a decoder's name and options, and run its rule."""
    require_code(code, "a decoder")
    algorithm = registry.find(spec.parse(algo)[0])
    name, after_colon = spec.parse(algo, may_be_none=_never_text(algorithm))
    if algorithm.stands_for:
        name, implied = spec.parse(algorithm.stands_for)
        if any(after_colon.setdefault(key, it) != it for key, it in implied.items()):
            raise LdpcError(
                f"{algorithm.name} is short for {algorithm.stands_for}, which {algo!r} "
                f"contradicts. Write {name}: in its place."
            )
    own, common = _split(algorithm, {**options, **after_colon})
    threads = common.pop("threads", None)
    running = (
        None if threads is None else thread_count(threads),
        _checked_soft_output(common.pop("soft_output", True), algorithm),
    )
    if algorithm.kind == "decoder":
        _require_options(algorithm, own)
        return DecoderConfig(name, {}, own, None, algorithm, *running)

    given_weights, osd = common.pop("weights", None), common.pop("osd", None)
    damping = common.pop("damping", None)
    settings = Settings(**common)
    if settings.schedule == "block-layered" and code._structure is None:
        raise LdpcError(
            "block-layered needs block rows, and this code's H isn't an array of circulants. "
            "Use schedule=layered."
        )
    resolved = asdict(settings) | {"osd": checked_order(code, osd)}
    what, is_given = "weights", given_weights is not None
    if not is_given:
        _require_options(algorithm, own)
        with algorithm.answering_for_faults():
            given_weights = algorithm.function(code, **own)
        what = f"the weights from {algorithm}"
    elif own:
        raise LdpcError(f"weights replace the rule {name!r}, so {min(own)} would do nothing.")
    fitted_to: dict[str, Any] = {}
    if isinstance(given_weights, StoredWeights):
        require_same_code(given_weights, code, "the weights file")
        given_weights, _, fitted_to = given_weights
    tables = _checked_tables(given_weights, damping, code, settings, what)
    first = np.broadcast_to(tables.weights[0], code.H.shape[0])
    if damping:
        resolved["damping"] = float(damping)
    warn_of_other_options(fitted_to, resolved)
    return DecoderConfig(name, resolved, own, first, None, *running, (tables,), is_given)


def _never_text(algorithm: Algorithm) -> set[str]:
    """The options for which the word `none` means None. To the others it may be a choice."""
    defaults = dict.fromkeys(("threads", "osd", "step", "weights", "damping")) | algorithm.options
    return {key for key, it in defaults.items() if it is not REQUIRED and not isinstance(it, str)}


def _split(algorithm: Algorithm, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The algorithm's own options, and `Decoder`'s. What it declares is its own."""
    declared = algorithm.options
    of_decoder = [*RUNNING_OPTIONS, *(_OF_EVERY_RULE if algorithm.kind == "rule" else ())]
    if algorithm.kind == "rule" and takes_any_keyword(algorithm.function):
        of_decoder.remove("damping")  # The first release passed it on to such a rule.
    own, common = {}, {}
    for key, value in given.items():
        if key not in declared and key in of_decoder:
            common[key] = value
        elif key in declared or takes_any_keyword(algorithm.function):
            own[key] = value
        else:
            raise unknown(f"option of {algorithm.name}:", key, {*declared, *of_decoder})
    return own, common


def _require_options(algorithm: Algorithm, given: Iterable[str]) -> None:
    for key, default in algorithm.options.items():
        if default is REQUIRED and key not in given:
            raise LdpcError(f"{algorithm} needs an option: write {algorithm.name}:{key}=VALUE.")


def _checked_soft_output(value: object, algorithm: Algorithm) -> SoftOutput:
    if not isinstance(value, str):
        return true_or_false("soft_output", value)
    if value != "summed":
        raise LdpcError(f"soft_output must be true or false, or summed, not {value!r}.")
    if algorithm.kind != "rule":
        raise LdpcError(f"{algorithm} gives no summed beliefs: a reweighting rule does.")
    return "summed"


def _checked_tables(
    given: object, damping: object, code: Code, settings: Settings, what: str
) -> Reweighting:
    checks = code.H.shape[0]
    if isinstance(given, Reweighting):
        require_fit(given, code, what)
        as_weights(np.broadcast_to(given.weights[0], checks), checks, settings, what)
        tables = given
    else:
        tables = Reweighting(as_weights(given, checks, settings, what))
    if damping is not None:
        tables = Reweighting(tables.weights, tables.scales, real_number("damping", damping, 0, 1))
    if settings.precision != "float32" and not is_one_row_of_weights(tables):
        raise LdpcError(
            f"{settings.precision} takes one row of weights, but no scales, damping or weights by "
            "iteration: set precision to float32."
        )
    return tables

"""The options of `ldpckit decode` that say what a file's values are."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer

from ldpckit.cli.flags.decode_checks import refuse
from ldpckit.code.concatenated import AnyCode
from ldpckit.errors import LdpcError, real_number
from ldpckit.link.constellations import PATTERNS
from ldpckit.link.modulation import Modulation
from ldpckit.recordings.reception import Reception, sigma_at
from ldpckit.simulation.demonstration import DEFAULT_EBN0_DB

_LEVELS = ("sigma", "ebn0", "esn0", "crossover")
_option = partial(
    typer.Option, rich_help_panel="What FILE holds, if not LLRs that are positive for 0"
)


@dataclass(frozen=True)
class ValueFlags:
    flip_sign: Annotated[bool, _option("--flip-sign", help="Positive means 1.")] = False
    unsigned: Annotated[
        bool,
        _option(
            "--unsigned",
            help="Soft bits from 0 to 255, with 128 for erased and more for 0. If more means 1, "
            "add --flip-sign. With --modulation: I/Q with 127.5 for 0.",
        ),
    ] = False
    input_scale: Annotated[
        float | None,
        _option(help="Multiply the values by this first, as for integers recorded at full scale."),
    ] = None
    modulation: Annotated[
        str | None,
        _option(
            help=f"Complex symbols of unit mean energy: {', '.join(PATTERNS)}.",
            show_default="real BPSK, +1 for 0, or a DVB-S2 frame's own",
        ),
    ] = None
    sigma: Annotated[
        float | None,
        _option(help="Symbols, with noise of this standard deviation (on each of I and Q)."),
    ] = None
    ebn0: Annotated[
        float | None,
        _option(
            help="Symbols, received at this Eb/N0 in dB. With no FILE: the noise to add "
            f"({DEFAULT_EBN0_DB:g} dB unless given)."
        ),
    ] = None
    esn0: Annotated[float | None, _option(help="As --ebn0, but Es/N0 in dB.")] = None
    estimate: Annotated[
        bool,
        _option(
            "--estimate",
            help="Symbols, whose scale and noise are found from the first of them. A 5G code "
            "brings the modulation of its qm.",
        ),
    ] = False
    crossover: Annotated[
        float | None, _option(help="Hard bits, each wrong with this probability.")
    ] = None

    def given(self, *names: str) -> dict[str, object]:
        """Those of these flags that were given."""
        values = {name: getattr(self, name) for name in names}
        return {name: it for name, it in values.items() if it is not None and it is not False}

    @property
    def has_level(self) -> bool:
        """Whether the noise is given, or is to be estimated."""
        return bool(self.given(*_LEVELS, "estimate"))

    def check(self) -> None:
        """Refuse flags that contradict one another."""
        if len(self.given(*_LEVELS)) > 1:
            raise LdpcError("give only one of --sigma, --ebn0, --esn0 and --crossover.")
        if self.crossover is not None:
            soft = self.given("modulation", "unsigned", "input_scale")
            refuse("is for soft values, and --crossover for bits", **soft)
        if self.estimate:
            found = self.given(*_LEVELS, "input_scale")
            refuse("and --estimate don't go together: that finds the scale and the noise", **found)

    def reception(self, code: AnyCode, modulation: Modulation | None) -> Reception:
        return Reception(
            sigma=self._noise_deviation(code, modulation),
            crossover=_within("--crossover", self.crossover, 0, 0.5),
            flip_sign=self.flip_sign,
            modulation=modulation,
            unsigned=self.unsigned,
            scale=_within("--input-scale", self.input_scale, 1e-30, 1e30),
            estimate=self.estimate,
        )

    def _noise_deviation(self, code: AnyCode, modulation: Modulation | None) -> float | None:
        """What --sigma, --ebn0 or --esn0 makes the noise on each part of a symbol."""
        if self.esn0 is not None:
            return sigma_at(real_number("--esn0", self.esn0, -100, 100))
        if self.ebn0 is None:
            return _within("--sigma", self.sigma, 1e-9, 1e9)
        if code.rate <= 0:
            raise LdpcError("Eb/N0 means nothing for a code without message bits. Use --sigma.")
        bits = code.rate * (1 if modulation is None else modulation.bits_per_symbol)
        return sigma_at(real_number("--ebn0", self.ebn0, -100, 100)) / math.sqrt(bits)


def _within(flag: str, value: float | None, low: float, high: float) -> float | None:
    """A flag's value, if it was given and is in range."""
    return None if value is None else real_number(flag, value, low, high)

"""What a point is known by, so that a later run continues it and no other."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.recipe import Recipe
from ldpckit.errors import LdpcError
from ldpckit.link.channel_names import level_of, name_is_faithful
from ldpckit.link.channels import NOISE_VERSION
from ldpckit.simulation.frames import FRAMES_VERSION
from ldpckit.simulation.results.csv_format import digest
from ldpckit.simulation.results.point import Setup


def require_lasting_names(channels: Iterable[object]) -> None:
    """Refuse a channel that a later run couldn't tell from another."""
    for channel in channels:
        if not name_is_faithful(channel):
            raise LdpcError(
                f"a results file knows a channel by its repr, and {channel!r} doesn't say "
                "which channel it is. Give it a __repr__ that shows all its parameters, as "
                "a dataclass of numbers has."
            )


def make_setup(
    code: AnyCode, recipe: Recipe, channel: object, seed: int, code_name: str | None
) -> Setup:
    """All that decides the counts of `recipe` on `channel`."""
    identity = {
        "code": code.fingerprint,
        "decoder": recipe.identity,
        "seed": seed,
        "frames": FRAMES_VERSION,
        "noise": NOISE_VERSION,
        # A Generator's streams may change between NumPy's releases. Which of them a user's
        # channel draws from isn't known.
        "numpy": _sample_of_streams() if level_of(channel) else np.__version__.split(".")[:2],
    }
    return Setup(
        digest=digest("s", identity),
        code=code_name or f"n{code.n}-k{code.k}",
        matrix=f"m{code.fingerprint[:16]}",
        n=code.n,
        k=code.k,
        seed=seed,
        settings=" ".join(_settings(recipe)),
    )


@cache
def _sample_of_streams() -> list[float]:
    """The start of the streams that the built-in channels draw from."""
    rng = np.random.Generator(np.random.PCG64(0))
    return [*rng.random(4).tolist(), *rng.standard_exponential(4, np.float32).tolist()]


def _settings(recipe: Recipe) -> Iterator[str]:
    settings = dict(recipe.identity)
    # A rule's own options count only through its weights, but they tell a reader more.
    settings |= settings.pop("options", recipe.own_options)
    for name, value in settings.items():
        text = str(value).lower() if value is None or isinstance(value, bool) else str(value)
        yield f"{name}={' '.join(text.split())[: 12 if name in ('weights', 'source') else 100]}"

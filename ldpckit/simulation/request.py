"""The decoders and channels that a simulation is asked for: checked, and each taken once."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.decoder import config_for
from ldpckit.decoding.plugins import registry
from ldpckit.errors import LdpcError
from ldpckit.link.channel_names import channel_name
from ldpckit.simulation.identity import DecoderIdentity, hash_of_contents


def named_algos(algos: object) -> list[tuple[str, str]]:
    """The name of each curve, and its decoder. Only a dict gives names that differ."""
    names = list(algos) if isinstance(algos, Iterable) and not isinstance(algos, str) else [algos]
    decoders = names
    # The releases took a dict's keys for decoders, whatever its values were.
    if isinstance(algos, Mapping) and (_are_algos(algos.values()) or not _are_algos(algos)):
        decoders = list(algos.values())
    if not names or not all(isinstance(it, str) and it.strip() for it in (*names, *decoders)):
        raise LdpcError(
            "algos must be names of decoders, such as ['bp', 'vfap'], or a dict from each curve's "
            f"name to its decoder, not {algos!r}."
        )
    return [(str(a).strip(), str(b).strip()) for a, b in zip(names, decoders, strict=True)]


def distinct_decoders(
    code: AnyCode, algos: Iterable[str], options: Mapping[str, Any]
) -> tuple[list[DecoderIdentity], list[int]]:
    """As `distinct`. A decoder that is asked for twice, under any spelling, runs once."""
    # Workers share out the frames, so a decoder's own threads would only get in their way.
    options = {**options, "threads": 1, "soft_output": False}
    configs = [config_for(code, algo, options) for algo in algos]
    if code.k == 0:
        raise LdpcError("this code has k = 0: its only codeword is all zeros.")
    return distinct([DecoderIdentity(config) for config in configs], lambda it: it.key)


def _are_algos(items: Iterable[object]) -> bool:
    known = registry.algorithms()
    return all(isinstance(it, str) and it.partition(":")[0].strip() in known for it in items)


def channel_list(channels: object) -> list[Any]:
    several = isinstance(channels, Iterable) and not hasattr(channels, "transmit")
    listed = list(channels) if several and isinstance(channels, Iterable) else [channels]
    for channel in listed or [channels]:
        if isinstance(channel, type) or not callable(getattr(channel, "transmit", None)):
            raise LdpcError(
                "channels must be objects with a transmit method, such as "
                f"[AWGN(ebn0_db=2.0), BSC(p=0.05)], not {channel!r}."
            )
    return listed


def distinct_channels(channels: list[Any]) -> tuple[list[Any], list[int]]:
    """As `distinct`. Channels of one name are the same only if they also hold the same."""
    names = {id(channel): channel_name(channel) for channel in channels}
    uses = Counter(names.values())

    def key(channel: object) -> object:
        name = names[id(channel)]
        return name if uses[name] == 1 else (name, type(channel), hash_of_contents(channel))

    keys = {id(channel): key(channel) for channel in channels}
    return distinct(channels, lambda channel: keys[id(channel)])


def distinct(items: list[Any], key: Callable[[Any], object]) -> tuple[list[Any], list[int]]:
    """The first item of each key, and for every item the place of its key among those."""
    firsts: dict[object, tuple[int, Any]] = {}
    places = [firsts.setdefault(key(item), (len(firsts), item))[0] for item in items]
    return [item for _, item in firsts.values()], places

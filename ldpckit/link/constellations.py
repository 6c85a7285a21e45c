"""The constellations that have names. Point i carries the bits of i, highest first."""

import re

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError, unknown

# EN 302 307-1, tables 9 and 10: each ring's radius over that of the innermost.
_RADII = {
    "16apsk:2/3": (1, 3.15),
    "16apsk:3/4": (1, 2.85),
    "16apsk:4/5": (1, 2.75),
    "16apsk:5/6": (1, 2.70),
    "16apsk:8/9": (1, 2.60),
    "16apsk:9/10": (1, 2.57),
    "32apsk:3/4": (1, 2.84, 5.27),
    "32apsk:4/5": (1, 2.72, 4.87),
    "32apsk:5/6": (1, 2.64, 4.64),
    "32apsk:8/9": (1, 2.54, 4.33),
    "32apsk:9/10": (1, 2.53, 4.30),
}
# Its figures 10 to 12: for each ring the first point's angle, in degrees, and the labels from
# there on, anticlockwise.
_RINGS = {
    "8psk": [(0, [0, 1, 3, 2, 6, 7, 5, 4])],
    "dvbs2-8psk": [(0, [1, 0, 4, 6, 2, 3, 7, 5])],
    "16apsk": [(45, [12, 14, 15, 13]), (15, [4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5])],
    "32apsk": [
        (45, [17, 21, 23, 19]),
        (15, [16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18]),
        (0, [24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26]),
    ],
}
_PLAIN = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6, "256qam": 8, "1024qam": 10}

BITS = _PLAIN | {"dvbs2-8psk": 3} | {name: 2 + len(radii) for name, radii in _RADII.items()}
PATTERNS = (*_PLAIN, "dvbs2-8psk", "16apsk:RATE", "32apsk:RATE")


def known_name(text: str) -> str:
    """The usual spelling of a constellation's name."""
    name = re.sub(r"^(qam|a?psk)(\d+)", r"\2\1", re.sub(r"[-_\s]", "", text.lower()))
    name = re.sub(r"^dvbs2(?=qpsk|\d+apsk)", "", name)
    name = {"4qam": "qpsk", "dvbs28psk": "dvbs2-8psk"}.get(name, name)
    if name in BITS:
        return name
    family = name.partition(":")[0]
    if known := [other for other in _RADII if other.startswith(f"{family}:")]:
        raise LdpcError(f"{family}'s rings depend on the code rate. Write {', '.join(known)}.")
    raise unknown("modulation", text, PATTERNS)


def named_points(name: str) -> NDArray[np.complex128]:
    """The points, at unit mean energy."""
    if name == "bpsk":
        return np.array([1, -1], np.complex128)
    if not (rings := _RINGS.get(name.partition(":")[0])):
        return _square_qam(BITS[name])
    points = np.empty(1 << BITS[name], np.complex128)
    for (first, labels), radius in zip(rings, _RADII.get(name, [1]), strict=True):
        turns = first / 360 + np.arange(len(labels)) / len(labels)
        points[labels] = radius * np.exp(2j * np.pi * turns).round(15)
    return np.asarray(points / np.sqrt(np.mean(np.abs(points) ** 2)))


def _square_qam(bits: int) -> NDArray[np.complex128]:
    """TS 38.211, clause 5.1."""
    labels = np.arange(1 << bits)
    # For 64-QAM the real part is s₀ (4 - s₂ (2 - s₄)), with s = 1 - 2 · bit.
    signs = 1 - 2 * (labels[:, None] >> np.arange(bits)[::-1] & 1)
    parts = signs[:, -2:]
    for depth in range(1, bits // 2):
        parts = signs[:, -2 * depth - 2 : -2 * depth] * (2**depth - parts)
    return np.asarray((parts[:, 0] + 1j * parts[:, 1]) / np.sqrt(2 * (len(labels) - 1) / 3))

"""A user's plugins and channels, as they were when 516b532 wrote the samples here.

Those know the decoders by this text, so leave it as it is.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

import ldpckit

LIMIT = 6.0


class Bent:
    def __init__(self, code, *, bend=np.tanh, gain=2.0):
        self.inner = ldpckit.Decoder(ldpckit.Code(code.H), check_rule="min-sum", precision="int8")
        self.bend, self.gain = bend, gain

    def decode(self, llr):
        return self.inner.decode(self.gain * self.bend(llr))


def clipped(llr, low=1):
    return np.stack([np.clip(row, -LIMIT, LIMIT) * low for row in llr])


def halved(code, *, share=0.5):
    return np.full(code.H.shape[0], share)


@ldpckit.hookimpl
def ldpckit_decoders():
    return {"bent": Bent, "bent-clipped": partial(Bent, bend=clipped)}


@ldpckit.hookimpl
def ldpckit_reweighting_rules():
    return {"halved": halved}


@dataclass(frozen=True)
class Flips:
    p: float

    def transmit(self, bits, *, rate, rng):
        return ldpckit.BSC(self.p).transmit(bits, rate=rate, rng=rng)


class Renamed(ldpckit.AWGN):
    pass


# Each is a decoder, and the options that go with it.
RUNS = [
    ("bp", {}),
    ("vfap:rho=0.8,schedule=layered,osd=1", {}),
    ("bp", {"damping": 0.25, "max_iter": 9}),
    ("bp", {"weights": ldpckit.Reweighting([[0.5], [0.9]], 0.9)}),
    ("halved", {}),
    ("ensemble", {}),
    ("ensemble:retries=2", {}),
    ("near-ml", {}),
    ("restarts", {}),
    ("restarts:searches=3", {}),
    ("bent", {}),
    ("bent", {"gain": 3}),
    ("bent", {"bend": clipped}),
    ("bent", {"bend": lambda llr: llr / 2}),
    ("bent-clipped", {}),
]
CHANNELS = [
    ldpckit.AWGN(1.5),
    ldpckit.AWGN(esn0_db=6, modulation="16qam"),
    ldpckit.AWGN(2, modulation=[1, 1j, -1j, -1]),
    ldpckit.Rayleigh(4),
    ldpckit.BEC(0.3),
    Flips(0.1),
    Renamed(2),
]

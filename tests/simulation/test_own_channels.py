"""Channels that share a repr, and differ in what they do."""

from dataclasses import dataclass, field
from functools import cached_property

import pytest

import ldpckit
from ldpckit import AWGN, BSC, LdpcError, simulate
from ldpckit.link.channel_names import channel_name
from ldpckit.plots.curves import curves_of

CODE = ldpckit.peg(48, 24, 3)


class Signed:
    """With a sign of -1 every frame is lost, and with 1 none."""

    def transmit(self, bits, *, rate, rng):
        return self.sign * AWGN(20).transmit(bits, rate=rate, rng=rng)


class Subclass(Signed, AWGN):
    def __init__(self, sign, ebn0_db=3):
        super().__init__(ebn0_db)
        self.sign, self.derived = sign, 10**ebn0_db

    @cached_property
    def cached(self):
        return 1


class OtherName(Signed, BSC):
    def __init__(self, polarity):
        super().__init__(0.1)
        self.sign = polarity


class Slotted(Signed, AWGN):
    __slots__ = ("sign",)

    def __init__(self, sign):
        super().__init__(3)
        self.sign = sign


class Bare(Signed, AWGN):
    pass


def set_later(sign):
    channel = Bare(3)
    channel.sign = sign
    return channel


@dataclass
class HiddenField(Signed):
    sign: int = field(repr=False)


@dataclass(frozen=True, repr=False)
class InheritedRepr(Signed, AWGN):
    sign: int


class Careless(Signed):
    def __init__(self, sign):
        self.sign = sign

    def __repr__(self):
        return "Careless()"


def of_its_own_class(sign):
    return type("Made", (Signed, AWGN), {"sign": sign})(3)


def rates(channels, **options):
    return [point.fer for point in simulate(CODE, "bp", channels, max_frames=8, **options)]


@pytest.mark.parametrize(
    "make", [Subclass, OtherName, Slotted, set_later, HiddenField, lambda s: InheritedRepr(3, s)]
)
def test_each_gets_its_own_result_and_its_own_row(make, tmp_path):
    assert repr(make(1)) == repr(make(-1))
    assert rates([make(1), make(-1)]) == [0, 1]
    assert [rates(make(sign), out=tmp_path / "r.csv") for sign in (1, -1, 1)] == [[0], [1], [0]]
    assert len(ldpckit.read_results(tmp_path / "r.csv")) == 2


@pytest.mark.parametrize("make", [Careless, of_its_own_class])
def test_where_no_name_can_tell_them_apart_a_results_file_is_refused(make, tmp_path):
    assert rates([make(1), make(-1)]) == [0, 1]
    with pytest.raises(LdpcError, match="__repr__ that shows all its parameters"):
        rates([make(1), make(-1)], out=tmp_path / "r.csv")


def test_equal_channels_share_a_row(tmp_path):
    assert rates([Careless(1), Careless(1), AWGN(20), AWGN(20)], out=tmp_path / "r.csv") == [0] * 4
    assert len(ldpckit.read_results(tmp_path / "r.csv")) == 2


def test_a_name_has_the_parameters_and_nothing_that_follows_from_them():
    @dataclass
    class Deriving:
        snr: float

        def __post_init__(self):
            self.sigma = 1 / self.snr

    channel = Subclass(-1)
    assert (channel.cached, channel_name(channel)) == (1, "Subclass(ebn0_db=3.0, sign=-1)")
    assert channel_name(Deriving(2)) == repr(Deriving(2))


def test_each_value_has_a_curve():
    channels = [Subclass(sign, level) for sign in (1, -1) for level in (1, 2, 3)]
    curves = curves_of(simulate(CODE, "bp", channels, max_frames=1))
    assert [(it.label, it.xs) for it in curves] == [
        ("bp (sign=1)", [1, 2, 3]),
        ("bp (sign=-1)", [1, 2, 3]),
    ]

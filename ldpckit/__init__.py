"""Fast LDPC decoding with reweighted belief propagation."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ldpckit.old_pickles import add_gone_modules as _add_gone_modules

if _TYPE_CHECKING:
    from ldpckit.analysis.bounds import normal_approximation as normal_approximation
    from ldpckit.analysis.distance import minimum_distance as minimum_distance
    from ldpckit.analysis.thresholds import threshold as threshold
    from ldpckit.catalogue.loading import load_code as load_code
    from ldpckit.code.code import Code as Code
    from ldpckit.code.transport import TransportBlock as TransportBlock
    from ldpckit.cycles.counting import CycleCounts as CycleCounts
    from ldpckit.cycles.counting import count_cycles as count_cycles
    from ldpckit.decoding.decoder import Decoder as Decoder
    from ldpckit.decoding.osd import OrderedStatistics as OrderedStatistics
    from ldpckit.decoding.plugins.hooks import hookimpl as hookimpl
    from ldpckit.decoding.plugins.registry import register as register
    from ldpckit.decoding.result import DecodeResult as DecodeResult
    from ldpckit.decoding.reweighting import Reweighting as Reweighting
    from ldpckit.decoding.stored import read_weights as read_weights
    from ldpckit.decoding.stored import write_weights as write_weights
    from ldpckit.design.lifting import lift as lift
    from ldpckit.design.lifting import quasi_cyclic as quasi_cyclic
    from ldpckit.design.peg import peg as peg
    from ldpckit.errors import LdpcError as LdpcError
    from ldpckit.errors import real_number as real_number
    from ldpckit.errors import whole_number as whole_number
    from ldpckit.floors.error_floor import error_floor as error_floor
    from ldpckit.floors.estimate import Estimate as Estimate
    from ldpckit.kernels.isa import kernel_info as kernel_info
    from ldpckit.link.channels import AWGN as AWGN
    from ldpckit.link.channels import BEC as BEC
    from ldpckit.link.channels import BSC as BSC
    from ldpckit.link.channels import Rayleigh as Rayleigh
    from ldpckit.link.modulation import Modulation as Modulation
    from ldpckit.plots.plotting import plot as plot
    from ldpckit.simulation.results.file import read_results as read_results
    from ldpckit.simulation.results.point import Point as Point
    from ldpckit.simulation.simulate import simulate as simulate
    from ldpckit.trapping.search import trapping_sets as trapping_sets
    from ldpckit.trapping.sets import TrappingSet as TrappingSet
    from ldpckit.tuning.fitting import tune as tune

__version__ = "0.2.0"

_add_gone_modules()

# Imported on first use, so that a program pays only for the parts that it calls.
_HOME = {
    "AWGN": "link.channels",
    "BEC": "link.channels",
    "BSC": "link.channels",
    "Code": "code.code",
    "CycleCounts": "cycles.counting",
    "DecodeResult": "decoding.result",
    "Decoder": "decoding.decoder",
    "Estimate": "floors.estimate",
    "LdpcError": "errors",
    "Modulation": "link.modulation",
    "OrderedStatistics": "decoding.osd",
    "Point": "simulation.results.point",
    "Rayleigh": "link.channels",
    "Reweighting": "decoding.reweighting",
    "TransportBlock": "code.transport",
    "TrappingSet": "trapping.sets",
    "count_cycles": "cycles.counting",
    "error_floor": "floors.error_floor",
    "hookimpl": "decoding.plugins.hooks",
    "kernel_info": "kernels.isa",
    "lift": "design.lifting",
    "load_code": "catalogue.loading",
    "minimum_distance": "analysis.distance",
    "normal_approximation": "analysis.bounds",
    "peg": "design.peg",
    "plot": "plots.plotting",
    "quasi_cyclic": "design.lifting",
    "read_results": "simulation.results.file",
    "read_weights": "decoding.stored",
    "real_number": "errors",
    "register": "decoding.plugins.registry",
    "simulate": "simulation.simulate",
    "threshold": "analysis.thresholds",
    "trapping_sets": "trapping.search",
    "tune": "tuning.fitting",
    "whole_number": "errors",
    "write_weights": "decoding.stored",
}
if not _TYPE_CHECKING:  # A type checker would take a computed list for an empty one.
    __all__ = list(_HOME)


def __getattr__(name: str) -> object:
    if name == "testing":
        return _import_module("ldpckit.testing")
    if name not in _HOME:
        raise AttributeError(f"module 'ldpckit' has no attribute {name!r}")
    return getattr(_import_module(f"ldpckit.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*_HOME, "__version__"]

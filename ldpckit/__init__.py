"""Fast LDPC decoding with reweighted belief propagation."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ldpckit.old_pickles import add_gone_modules as _add_gone_modules

if _TYPE_CHECKING:
    from ldpckit.analysis.bounds import normal_approximation
    from ldpckit.analysis.distance import minimum_distance
    from ldpckit.analysis.thresholds import threshold
    from ldpckit.catalogue.loading import load_code
    from ldpckit.code.code import Code
    from ldpckit.code.transport import TransportBlock
    from ldpckit.cycles.counting import CycleCounts, count_cycles
    from ldpckit.decoding.decoder import Decoder
    from ldpckit.decoding.osd import OrderedStatistics
    from ldpckit.decoding.plugins.hooks import hookimpl
    from ldpckit.decoding.plugins.registry import register
    from ldpckit.decoding.result import DecodeResult
    from ldpckit.decoding.reweighting import Reweighting
    from ldpckit.decoding.stored import read_weights, write_weights
    from ldpckit.design.lifting import lift, quasi_cyclic
    from ldpckit.design.peg import peg
    from ldpckit.errors import LdpcError, real_number, whole_number
    from ldpckit.floors.error_floor import error_floor
    from ldpckit.floors.estimate import Estimate
    from ldpckit.kernels.isa import kernel_info
    from ldpckit.link.channels import AWGN, BEC, BSC, Rayleigh
    from ldpckit.link.modulation import Modulation
    from ldpckit.plots.plotting import plot
    from ldpckit.simulation.results.file import read_results
    from ldpckit.simulation.results.point import Point
    from ldpckit.simulation.simulate import simulate
    from ldpckit.trapping.search import trapping_sets
    from ldpckit.trapping.sets import TrappingSet
    from ldpckit.tuning.fitting import tune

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
__all__ = [
    "AWGN",
    "BEC",
    "BSC",
    "Code",
    "CycleCounts",
    "DecodeResult",
    "Decoder",
    "Estimate",
    "LdpcError",
    "Modulation",
    "OrderedStatistics",
    "Point",
    "Rayleigh",
    "Reweighting",
    "TransportBlock",
    "TrappingSet",
    "count_cycles",
    "error_floor",
    "hookimpl",
    "kernel_info",
    "lift",
    "load_code",
    "minimum_distance",
    "normal_approximation",
    "peg",
    "plot",
    "quasi_cyclic",
    "read_results",
    "read_weights",
    "real_number",
    "register",
    "simulate",
    "threshold",
    "trapping_sets",
    "tune",
    "whole_number",
    "write_weights",
]


def __getattr__(name: str) -> object:
    if name == "testing":
        return _import_module("ldpckit.testing")
    if name not in _HOME:
        raise AttributeError(f"module 'ldpckit' has no attribute {name!r}")
    return getattr(_import_module(f"ldpckit.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

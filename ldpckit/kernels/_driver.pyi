from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels._columns import ColumnRuns
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.programs.program import Program
from ldpckit.kernels.settings import Settings
from ldpckit.kernels.tables import Tables

def lanes_of(capsule: object) -> int: ...
def as_plain_frames(llr: object, length: int, own_type: np.dtype[Any]) -> NDArray[Any] | None: ...
def clipped_share(quantised: NDArray[Any], converged: NDArray[np.bool_], largest: int) -> float: ...

class NanInInput(Exception): ...

class Outcome:
    bits: NDArray[np.uint8]
    iterations: NDArray[np.int32]
    converged: NDArray[np.bool_]
    soft: NDArray[np.float32] | None
    packed: NDArray[np.uint8]
    all_converged: bool
    def __init__(
        self,
        bits: NDArray[np.uint8],
        iterations: NDArray[np.int32],
        converged: NDArray[np.bool_],
        soft: NDArray[np.float32] | None,
    ) -> None: ...

class Plan:
    def __init__(
        self,
        capsule: object,
        graph: Graph,
        settings: Settings,
        in_lanes: bool,
        program: Program | None,
        handover: int,
    ) -> None: ...
    def under(self, lane_tables: Tables | None, program_tables: Tables | None) -> Plan: ...
    def decode(
        self,
        llr: NDArray[Any],
        syndrome: NDArray[np.uint8] | None,
        sent: ColumnRuns | None,
        soft: bool,
        summing: bool,
        threads: int,
    ) -> Outcome: ...

def assign_stages(
    start: NDArray[np.int32], column: NDArray[np.int32], columns: int, stage: NDArray[np.int32]
) -> None: ...

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Nodes: TypeAlias = NDArray[np.int32]
_Counts: TypeAlias = NDArray[np.uint64]

def two_core(start: _Nodes, neighbours: _Nodes) -> NDArray[np.bool_]: ...
def chain_leaders(start: _Nodes, neighbours: _Nodes) -> _Nodes: ...

class Walker:
    @property
    def girth(self) -> int: ...
    @property
    def largest(self) -> float: ...
    def __init__(self, start: _Nodes, neighbours: _Nodes) -> None: ...
    def seek_girth(self, sources: _Nodes, first: int, work: int) -> int: ...
    def count_closed(
        self, girth: int, closed: _Counts, sources: _Nodes, first: int, work: int
    ) -> int: ...
    def count_squares(self, on_edge: _Counts, sources: _Nodes, first: int, work: int) -> int: ...
    def count_figure_eights(
        self,
        on_edge: _Counts,
        at_node: _Counts,
        eights: _Counts,
        sources: _Nodes,
        first: int,
        work: int,
    ) -> int: ...

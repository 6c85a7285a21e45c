from collections.abc import Callable
from typing import Any

class SetSearch:
    work: int
    def __init__(
        self,
        by_row: Any,
        by_column: Any,
        a: int,
        b: int,
        found: Callable[[list[int], int], None],
        report: Callable[[float], None],
    ) -> None: ...
    def search_from(self, root: int, stop: int) -> None: ...

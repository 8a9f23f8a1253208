from collections.abc import Sequence

from ...columns import Column

class Rows:
    count: int
    def __init__(self, letter: str, nodes: int) -> None: ...
    def attach(
        self, columns: Sequence[Column], infinities: Sequence[float], lines: Column | None
    ) -> None: ...

def scan(
    block: bytes, start: int, line: int, first: Rows, second: Rows, skipped: bytes
) -> tuple[int, int, int]: ...

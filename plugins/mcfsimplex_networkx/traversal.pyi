from collections.abc import Hashable, Iterable
from typing import Any

def read_edges(
    adjacency: Iterable[Any],
    multigraph: bool,
    index: dict[Hashable, int],
    weight: Hashable,
    capacity: Hashable,
    lower: Hashable,
) -> tuple[list[int], list[int], list[Any], list[Any], list[Any]]: ...
def by_edge(adjacency: Iterable[Any], multigraph: bool, values: list[Any]) -> dict[Any, Any]: ...
def packed(values: Any) -> Any: ...

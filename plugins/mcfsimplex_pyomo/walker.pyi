from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import NDArray

class Walker:
    variables: list[Any]
    column_of: dict[int, int]
    delegated: int
    def __init__(
        self, linearise: Callable[[Any], tuple[Iterable[tuple[Any, Any]], Any]]
    ) -> None: ...
    def read(self, expression: Any) -> tuple[int, float, float]: ...
    def take_terms(self) -> tuple[NDArray[Any], NDArray[Any]]: ...

def read_variables(
    variables: list[Any], describe: Callable[[Any, bool], tuple[float, float, bool, bool]]
) -> NDArray[Any]: ...
def set_values(variables: list[Any], values: list[float]) -> None: ...

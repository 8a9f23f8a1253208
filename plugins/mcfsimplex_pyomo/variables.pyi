from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

def read_variables(
    variables: list[Any], describe: Callable[[Any, bool], tuple[float, float, bool]]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def addresses(objects: list[Any]) -> NDArray[Any]: ...
def set_values(variables: list[Any], values: NDArray[Any]) -> None: ...

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .basis import Basis
from .problem import Indices

class Stepper:
    def __init__(self, basis: Basis, pricing: Callable[..., object]) -> None: ...
    def advance(self) -> tuple[Indices, NDArray[np.int8], int, int, int] | None: ...

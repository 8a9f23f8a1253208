"""Takes the rounding of our own arithmetic back out of the modeller's numbers."""

import numpy as np
from numpy.typing import NDArray

from ..columns import EXACT_FLOAT_INTEGERS
from ..numerics.scaled import MOST_DECIMALS

Floats = NDArray[np.float64]

# What a few float operations can lose, as a share of their operands.
NOISE = 2.0**-48
# Two numbers that were reached in different ways count as equal when this close.
SAME = 1e-12
SHORT_DIGITS = 12


def tidy(values: Floats, magnitude: Floats | None = None) -> Floats:
    """Each value as zero or a short decimal, if one lies within the noise of `magnitude`.

    So 0.3 - 0.1 - 0.2 is 0 and 120 * (1 / 12) is 10, which keeps decimal data exact.
    """
    size = np.abs(values) if magnitude is None else magnitude
    is_exact = (np.rint(values) == values) & (size < EXACT_FLOAT_INTEGERS)
    loose = np.flatnonzero(~is_exact & np.isfinite(values) & (size > 0))
    if not len(loose):
        return values
    value, noise = values[loose], NOISE * size[loose]
    decimals = SHORT_DIGITS - np.floor(np.log10(size[loose]))
    factor = 10.0 ** np.clip(decimals, 0, MOST_DECIMALS)
    short = np.where(np.abs(value) <= noise, 0, np.rint(value * factor) / factor)
    result = values.copy()
    result[loose] = np.where(np.abs(short - value) <= noise, short, value)
    return result


def is_whole(values: Floats) -> NDArray[np.bool_]:
    """Infinities count as whole."""
    whole: NDArray[np.bool_] = np.rint(values) == values
    return whole

"""Attribute values on their way to the solver, and results in the same type."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from .traversal import are_plain


def plain(values: list[Any]) -> tuple[list[Any], bool]:
    """The values with arithmetic that neither wraps nor rounds; whether any was a Decimal."""
    if are_plain(values):
        return values, False
    return [plain_value(value) for value in values], Decimal in map(type, values)


def plain_value(value: Any) -> Any:
    if isinstance(value, np.integer | np.bool_):
        return int(value)
    if isinstance(value, Decimal):
        if value.is_finite():
            return Fraction(value)
        return math.nan if value.is_nan() else float(value)
    return value


def is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and value == value and abs(value) != math.inf


def is_negative(value: Any) -> bool:
    return isinstance(value, Real) and value < 0


def is_infinite(value: Any) -> bool:
    return isinstance(value, Real) and abs(value) == math.inf


def negated(value: Any) -> Any:
    """Anything but a number is left for the solver's checks to name."""
    return -value if isinstance(value, Real) else value


def as_decimal(value: Any) -> Any:
    """A fraction with a finite decimal expansion as a Decimal, whatever the context."""
    if not isinstance(value, Fraction):
        return value
    places = value.denominator.bit_length()
    digits, rest = divmod(value.numerator * 10**places, value.denominator)
    if rest:
        return value
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    sign, figures, _ = Decimal(digits).as_tuple()
    return Decimal((sign, figures, -places))

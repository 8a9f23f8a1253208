"""The usual way to the engine: amounts scaled once to int64."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..balances import cut_balance
from ..columns import Column, distinct, largest_magnitude, spread
from ..engine.problem import MAX_SUPPLY, UNLIMITED
from ..engine.run import Run
from ..network import Network
from ..solution import State, Status
from . import loops, outcome
from .grounded import Grounded
from .memory import Memory
from .outcome import Outcome
from .refinement import minimise
from .scaled import ONE, Scaled, decimal_integers, scaled_costs
from .settle import settle
from .standard_form import StandardForm

# A bound beyond this is set aside as "no limit", and so is a flow that gets there.
LARGEST_AMOUNT = MAX_SUPPLY // 2
# So is a float bound this many times larger than all that must flow: it would cost bits.
STAND_IN_FACTOR = 2**24


class Amounts(NamedTuple):
    lower: Column
    upper: Column
    supply: Column
    unit: Fraction = ONE
    # Flows up to this many units keep the bounds that were set aside.
    trusted: float = LARGEST_AMOUNT
    # For amounts that were rounded, the units by which they may fail to balance.
    forgivable: float | None = None


def solve_fast(
    network: Network, grounded: Grounded, run: Run, memory: Memory | None
) -> Outcome | None:
    """An answer that holds for the original data, or None if the amounts need more."""
    amounts = scaled_amounts(network, grounded)
    if amounts is None:
        return None
    costs = scaled_costs(grounded.cost, network.cost_type)
    form = StandardForm(
        grounded._replace(
            cost=costs.values, lower=amounts.lower, upper=amounts.upper, supply=amounts.supply
        ),
        UNLIMITED,
    )
    if memory:
        memory.meet(grounded, form)
    optimum = minimise(form.problem, run, memory, amounts.forgivable or 0)
    flow = Scaled(form.flow(optimum.flow), amounts.unit)
    if run.budget.exhausted:
        return outcome.stopped(network, grounded, costs, flow, run)
    if optimum.leftover.any():
        for cut in outcome.blocking_cuts(form.problem, optimum):
            if cut_balance(network, cut).is_short(network.tolerance):
                return Outcome(Status.INFEASIBLE, cut=cut)
        return None
    if optimum.flow.max(initial=0) > 2 * LARGEST_AMOUNT:
        return None
    if largest_magnitude(flow.values) > amounts.trusted:
        return None

    prices, forest = outcome.duals(grounded, costs, optimum), form.forest(optimum.forest)
    state = form.states(optimum.flow, forest, prices[1].values)
    if amounts.forgivable is not None:
        flow = Scaled(flow.values.view(np.float64))
        flow.values[:] = 0
        if distinct(grounded.lower).any():
            np.copyto(flow.values, grounded.lower, where=state == State.LOWER)
        np.copyto(flow.values, grounded.upper, where=state == State.UPPER)
        if len(grounded.ranged):
            grounded.supply[-1] = -math.fsum(grounded.supply[:-1].tolist())
        if not settle(grounded, forest, flow.values) <= network.tolerance:
            return None
    return outcome.optimal(network, grounded, costs, flow, prices, state, forest)


def scaled_amounts(network: Network, grounded: Grounded) -> Amounts | None:
    if network.flow_type is Fraction:
        return None
    if network.tolerance:
        return _scaled_floats(grounded, network.tolerance)
    lower, upper, supply = map(_integers, (grounded.lower, grounded.upper, grounded.supply))
    if distinct(lower).max(initial=0) == UNLIMITED or distinct(upper).min(initial=0) == -UNLIMITED:
        return None
    if _moved(lower, upper, supply, LARGEST_AMOUNT) > LARGEST_AMOUNT:
        return None
    return Amounts(lower, upper, supply)


def _integers(column: Column) -> Column:
    """Whole numbers as int64, with +-UNLIMITED for those beyond the largest amount."""
    entries = distinct(column)
    if entries.dtype == np.float64:
        integers = loops.rounded(entries, 1, LARGEST_AMOUNT, UNLIMITED)
    elif largest_magnitude(entries) <= LARGEST_AMOUNT:
        integers = entries.astype(np.int64, copy=False)
    else:
        integers = np.clip(entries, -UNLIMITED, UNLIMITED).astype(np.int64)
        integers[integers > LARGEST_AMOUNT] = UNLIMITED
        integers[integers < -LARGEST_AMOUNT] = -UNLIMITED
    return spread(integers, len(column))


def _moved(lower: Column, upper: Column, supply: Column, limit: float) -> float:
    """A bound on the supplies of the standard form, when bounds beyond `limit` are gone."""
    moved = float(np.abs(supply).sum(dtype=np.float64))
    if distinct(lower).any():
        anchor = np.abs(np.where(lower < -limit, np.where(upper > limit, 0, upper), lower))
        moved += float(anchor.sum(dtype=np.float64))
    return moved


def _scaled_floats(grounded: Grounded, tolerance: float) -> Amounts | None:
    columns = lower, upper, supply = grounded.lower, grounded.upper, grounded.supply
    with np.errstate(over="ignore"):
        forced = float(np.abs(supply).sum())
        if distinct(lower).any():
            forced += float(lower.sum(where=lower > 0) - upper.sum(where=upper < 0))
    typical = forced or min(loops.magnitude_range(bound, math.inf)[0] for bound in (lower, upper))
    if not 1e-200 < typical < 1e200:
        return None
    limit = STAND_IN_FACTOR * typical
    largest = max(loops.magnitude_range(distinct(column), limit)[1] for column in columns)
    size = max(_moved(lower, upper, supply, limit), largest)

    factor: int | Fraction
    forgivable = None
    decimals = decimal_integers(columns, largest, limit)
    if decimals and size * decimals[1] <= LARGEST_AMOUNT:
        (lower, upper, supply), factor = decimals
    else:
        # Flows can add up to more than any one amount, so a few bits are left to them.
        factor = Fraction(2) ** (LARGEST_AMOUNT.bit_length() - 5 - math.frexp(size)[1])
        forgivable = tolerance * forced * factor
        lower, upper, supply = (
            spread(loops.rounded(distinct(column), float(factor), limit, UNLIMITED), len(column))
            for column in columns
        )
    if forgivable and not len(grounded.ranged) and abs(supply.sum()) <= forgivable:
        supply[np.abs(supply).argmax()] -= supply.sum()
    trusted = min(limit * factor / 2, LARGEST_AMOUNT)
    return Amounts(lower, upper, supply, ONE / factor, trusted, forgivable)

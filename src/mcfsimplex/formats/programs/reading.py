"""Reads LP and MPS files with HiGHS, and finds their network."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ...errors import NotANetworkError
from ...extras import require
from ...lp import Conflict, LinearProgram, Matrix, recognise
from ...network import Network
from ...wording import listed
from ..errors import FormatError, quoted
from ..notes import Notes
from ..outside import unfolded
from ..problem import OUTSIDE, Problem, as_problem
from ..source import Source
from .model import Model
from .screening import first_bad_line, lp_lines, mps_lines
from .writing import NO_LIMIT

HIGHS_OPTIONS = {
    "output_flag": False,
    "infinite_bound": NO_LIMIT,
    "infinite_cost": np.inf,
    "small_matrix_value": 1e-12,
    "large_matrix_value": np.inf,
}


def read_problem(source: Source, format: str) -> Problem:
    highspy, notes = require("highspy", "highs", "an LP or MPS file"), Notes()
    lines = (lp_lines if format == "lp" else mps_lines)(source, notes)
    with TemporaryDirectory() as folder:
        # HiGHS reads only files, and goes by their suffix.
        path = Path(folder, f"model.{format}")

        def parsed(lines: list[str]) -> Any:
            path.write_text("\n".join([*filter(None, lines), ""]), encoding="utf-8")
            highs = highspy.Highs()
            for name, value in HIGHS_OPTIONS.items():
                highs.setOptionValue(name, value)
            return None if highs.readModel(str(path)).name == "kError" else highs.getModel()

        if (found := parsed(lines)) is None:
            line = first_bad_line(lines, format, lambda part: parsed(part) is not None)
            cause = f"HiGHS cannot read the statement that starts with {quoted(lines[line - 1])}"
            raise source.error(cause, line)
    try:
        source.options.check_size(found.lp_.num_row_, found.lp_.num_col_)
        model = _model(found, highspy.HighsVarType, highspy.ObjSense)
        if "network" in notes and (own := _as_written(model, notes)) is not None:
            return as_problem(own, format, notes.labels(own.num_nodes))
        return _recognised(model, format)
    except NotANetworkError as error:
        parts = error.kind, error.constraints, error.variables
        raise NotANetworkError(f"{source.name}: {error}", *parts) from None
    except ValueError as error:
        raise FormatError(str(error), source.name) from None


def _model(found: Any, types: Any, senses: Any) -> Model:
    lp, entries = found.lp_, found.lp_.a_matrix_
    columns, rows = list(lp.col_names_), list(lp.row_names_)
    # HiGHS drops all names of a kind if two are the same.
    columns = columns or [f"column {at + 1}" for at in range(lp.num_col_)]
    rows = rows or [f"row {at + 1}" for at in range(lp.num_row_)]
    if found.hessian_.dim_ and any(found.hessian_.value_):
        raise NotANetworkError("the objective is quadratic", "nonlinear")
    kinds = list(lp.integrality_) or [types.kContinuous] * lp.num_col_
    for name, kind in zip(columns, kinds, strict=True):
        if kind not in (types.kContinuous, types.kInteger):
            raise NotANetworkError(f"{name} is semi-continuous", "integrality", variables=[name])
    sign = -1 if lp.sense_ == senses.kMaximize else 1
    column = np.repeat(np.arange(lp.num_col_), np.diff(entries.start_[: lp.num_col_ + 1]))
    program = LinearProgram(
        Matrix.of(entries.index_, column, entries.value_, (lp.num_row_, lp.num_col_)),
        sign * np.array(lp.col_cost_, float),
        np.array(lp.col_lower_, float),
        np.array(lp.col_upper_, float),
        np.array(lp.row_lower_, float),
        np.array(lp.row_upper_, float),
        np.array([kind == types.kInteger for kind in kinds], np.bool_),
    )
    return Model(program, columns, rows, sign, lp.offset_)


def _recognised(model: Model, format: str) -> Problem:
    found = recognise(model.program, model.names)
    if isinstance(found, Conflict):
        # There is no network then, so one node that cannot balance stands in for it.
        name = listed(found.rows, model.names.row) if len(found.rows) else "a bound"
        model = replace(model, contradiction=found.message)
        return as_problem(Network([], [], [], [1]), format, [name], model)
    parts = [*model.columns, *model.rows]
    labels = [*(parts[origin] for origin in found.node_origin), OUTSIDE][: found.network.num_nodes]
    return as_problem(found.network, format, labels, replace(model, recognition=found))


def _as_written(model: Model, notes: Notes) -> Network | None:
    """The very network that we wrote, unless the file has been changed into something else.

    Recognition would give an equivalent one, but may turn it round or drop parts of it.
    """
    program, matrix = model.program, model.program.matrix
    ends = np.full((2, program.columns), -1)
    ends[(matrix.value < 0).astype(int), matrix.column] = matrix.row
    for at, name in enumerate(model.columns):
        if not matrix.column_lengths[at] and notes.get(f"loop:{name}", "").isdecimal():
            ends[:, at] = min(int(notes[f"loop:{name}"][:12]), program.rows + 1) - 1
    if (
        model.has_own_objective
        or program.integer.any()
        or (abs(matrix.value) != 1).any()
        or matrix.column_lengths.max(initial=0) > 2
        or not ((ends >= 0) & (ends < program.rows)).all()
        or (program.row_lower != program.row_upper).any()
    ):
        return None
    is_negated = np.array([f"minus-zero:{name}" in notes for name in model.columns], np.bool_)
    cost, supply = np.where(is_negated & (program.cost == 0), -0.0, program.cost), program.row_lower
    types = notes["network"].split()
    network = Network(
        ends[0],
        ends[1],
        _whole(cost) if "integer-costs" in types else cost,
        _whole(supply) if "integer-flows" in types else supply,
        program.upper,
        program.lower,
    )
    return unfolded(network) if "outside" in notes else network


def _whole(values: Any) -> Any:
    is_whole = (np.floor(values) == values) & (abs(values) < 2**62)
    return values.astype(np.int64) if is_whole.all() else values

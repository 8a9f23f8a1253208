"""``mcfsimplex solve``"""

from argparse import ArgumentParser, Namespace
from typing import Any

from ...errors import InputError
from ...formats import Problem
from ...options import Options
from ...solution import Solution
from .. import codes, files, options, report
from ..console import Console
from ..progress import Progress


def declare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PROBLEM [-o FILE] [options]"
    parser.add_argument("problem", metavar="PROBLEM", help="a file in any format, or -")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="for the solution: .sol, .res, .csv, .xlsx or -"
    )
    parser.add_argument(
        "--trace", action="store_true", help="a line for each pivot, on standard error"
    )
    options.declare_reporting(parser)
    options.declare_group(parser, "solving", options.METHOD | options.PIVOTING)
    options.declare_reading(parser)
    options.declare_group(parser, "writing", options.WRITING, "output_")


def run(arguments: Namespace, console: Console) -> int:
    settings = options.given(arguments, options.METHOD, options.PIVOTING)
    Options.parse(settings)
    files.claim_outputs(arguments, console)
    if (format := files.output_format(arguments)) in ("lp", "mps"):
        raise InputError(f"{format} holds no solutions; dimacs, minet, csv and excel do")
    with Progress(console, "reading") as progress:
        problem = files.read_problem(arguments)
        solution = None if "trace" in arguments else progress.solve(problem, settings)
    solution = solution or _traced(problem, settings, console)

    # The outcome is shown first, so that a failure to write does not lose it.
    console.say([report.headline(problem, solution), *report.advice(problem, solution)])
    if "output" in arguments:
        files.write_output(arguments, problem, solution)
    else:
        console.say(report.answer_lines(problem, solution))
    if console.as_json:
        answer = {} if "output" in arguments else report.answer_fields(problem, solution)
        console.record(report.outcome_fields(problem, solution) | answer)
    return codes.BY_STATUS[solution.status]


def _traced(problem: Problem, settings: dict[str, Any], console: Console) -> Solution:
    from ...stepping import pivots
    from ..trace import trace_lines

    if settings.get("algorithm") in ("auto", "primal_simplex"):
        del settings["algorithm"]
    for name in sorted(settings.keys() & options.METHOD):
        raise InputError(f"--trace follows the primal simplex, and cannot go with {name}")
    steps = pivots(problem, **settings)
    console.aside(trace_lines(steps))
    return steps.solution

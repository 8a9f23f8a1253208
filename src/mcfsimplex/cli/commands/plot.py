"""``mcfsimplex plot``"""

from argparse import ArgumentParser, Namespace

from ... import plot
from ...extras import require
from .. import codes, files, options, report
from ..console import Console
from ..progress import Progress

DRAWING = {
    "summarize": options.Option(None, "charts in place of the network; by default if it is large"),
    "solve": options.Option(None, "without solving, the picture shows the problem alone"),
    "output_format": options.Option("FORMAT", "png, svg or pdf; by default the suffix says"),
}


def declare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PROBLEM -o FILE [options]"
    parser.add_argument("problem", metavar="PROBLEM", help="a file in any format, or -")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help=".png, .svg, .pdf or -"
    )
    options.declare_reporting(parser)
    options.declare_group(parser, "drawing", DRAWING)
    options.declare_group(parser, "solving", options.METHOD | options.PIVOTING)
    options.declare_reading(parser)


def run(arguments: Namespace, console: Console) -> int:
    files.claim_outputs(arguments, console)
    files.refuse_terminal(arguments.output, "a picture")
    require("matplotlib", "plot", "a picture")
    settings = options.given(arguments, options.METHOD, options.PIVOTING)
    with Progress(console, "reading") as progress:
        problem = files.read_problem(arguments)
        solution = progress.solve(problem, settings) if vars(arguments).get("solve", True) else None
        progress.activity = "drawing"
        figure = plot.network(problem, solution, **options.given(arguments, ["summarize"]))
        plot.save(figure, files.target(arguments.output), vars(arguments).get("output_format"))
    if solution is None:
        report.written(console, problem, arguments.output)
    else:
        report.outcome(console, problem, solution)
    return codes.DONE

"""``mcfsimplex convert``"""

from argparse import ArgumentParser, Namespace

from .. import codes, files, options, report
from ..console import Console
from ..progress import Progress


def declare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PROBLEM OUTPUT [options]"
    parser.add_argument("problem", metavar="PROBLEM", help="a file in any format, or -")
    parser.add_argument("output", metavar="OUTPUT", help="a file, or - for DIMACS by default")
    options.declare_reporting(parser)
    options.declare_reading(parser)
    options.declare_group(parser, "writing", options.WRITING, "output_")


def run(arguments: Namespace, console: Console) -> int:
    files.claim_outputs(arguments, console)
    files.output_format(arguments)
    with Progress(console, "reading"):
        problem = files.read_problem(arguments)
    files.write_output(arguments, problem)
    report.written(console, problem, arguments.output)
    return codes.DONE

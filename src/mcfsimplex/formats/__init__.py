"""Problems and solutions in files: DIMACS, MINET, tables, LP and MPS."""

from .checking import check
from .detection import FORMATS
from .errors import FormatError
from .problem import Problem
from .reading import read, read_solution
from .tables.writing import to_frames
from .writing import write

__all__ = [
    "FORMATS",
    "FormatError",
    "Problem",
    "check",
    "read",
    "read_solution",
    "to_frames",
    "write",
]

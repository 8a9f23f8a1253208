"""The command on small files, from start to exit, beside the import of NumPy."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from timing import heading, race, row

FILES = Path(__file__).parents[1] / "examples" / "files"
# A process is short and its time varies much, so each round is several.
RUNS_A_ROUND = 7


def _run(*words: str) -> int:
    return subprocess.run(words, cwd=FILES, stdout=subprocess.DEVNULL, check=True).returncode


def command(seed: int, rounds: int) -> None:
    program = shutil.which("mcfsimplex", path=Path(sys.executable).parent) or "mcfsimplex"
    lines = "solve depots.min", "solve lanes.csv --nodes sites.csv"
    contenders = {f"mcfsimplex {line}": partial(_run, program, *line.split()) for line in lines}
    reference = 'python -c "import numpy"'
    contenders[reference] = partial(_run, sys.executable, "-c", "import numpy")
    seconds = race(contenders, RUNS_A_ROUND * rounds)
    heading("The command on a small file", "Command", "Milliseconds", "Times as long")
    for line, taken in seconds.items():
        row(f"`{line}`", 1000 * taken, taken / seconds[reference])

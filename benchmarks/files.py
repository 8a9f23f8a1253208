"""Reading DIMACS files, beside pandas on the same arc lines."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import mcfsimplex as mcf
from arrays import resident_bytes
from mcfsimplex.generators import sparse
from timing import heading, race, row

ARCS = 2**20
SMALL, LARGE = 400_000, 4_000_000


def _write(path: Path, arcs: int, seed: int, numbers: str = "integers") -> Path:
    network = sparse(arcs, seed)
    data = {name: getattr(network, name) for name in ("tail", "head", "cost", "capacity", "supply")}
    if numbers == "costs in cents":
        data["cost"] = data["cost"] / 100
    elif numbers == "17-digit costs":
        data["cost"] = data["cost"] * np.pi
    elif numbers == "half free":
        data["capacity"] = np.where(data["capacity"] % 2, data["capacity"], np.inf)
    mcf.write(mcf.Network(**data), path)
    return path


def _ours(path: Path) -> Any:
    return mcf.read(path).cost[-1].item()


def _pandas(path: Path, missing: list[str] | None) -> Any:
    return pd.read_csv(path, sep=" ", header=None, na_values=missing).iloc[-1, -1].item()


def reading(seed: int, rounds: int) -> None:
    columns = "Numbers", "mcf.read (s)", "pandas.read_csv (s)", "Ratio"
    heading(f"Reading {ARCS:,} arcs: the whole DIMACS file, and its arc lines alone", *columns)
    with TemporaryDirectory() as folder:
        for numbers in ("integers", "half free", "costs in cents", "17-digit costs"):
            whole, arcs = _write(Path(folder, "a.min"), ARCS, seed, numbers), Path(folder, "a.txt")
            text = whole.read_bytes()
            arcs.write_bytes(text[text.index(b"\na ") + 1 :])
            missing = ["free"] if numbers == "half free" else None
            ours, theirs = race(
                {
                    "ours": lambda path=whole: _ours(path),
                    "pandas": lambda path=arcs, missing=missing: _pandas(path, missing),
                },
                rounds,
            ).values()
            row(numbers, ours, theirs, theirs / ours)


def reading_growth(seed: int, rounds: int) -> None:
    heading("Reading DIMACS at ten times the size", "Arcs", "Seconds", "Peak MB")
    with TemporaryDirectory() as folder:
        paths = [_write(Path(folder, f"{arcs}.min"), arcs, seed) for arcs in (SMALL, LARGE)]
        runs = [[_in_new_process(path) for path in paths] for _ in range(rounds)]
    small, large = np.median(runs, axis=0)
    row(f"{SMALL:,}", *small)
    row(f"{LARGE:,}", *large)
    row("growth", *(large / small))


def _in_new_process(path: Path) -> tuple[float, float]:
    # It has no freed memory to reuse, which would favour the smaller file.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(_measured, path).result()


def _measured(path: Path) -> tuple[float, float]:
    mcf.read(Path(__file__).parents[1] / "examples" / "files" / "depots.min")
    Path("/proc/self/clear_refs").write_text("5")
    before = resident_bytes("VmRSS")
    (seconds,) = race({"ours": lambda: _ours(path)}, 1).values()
    return seconds, (resident_bytes("VmHWM") - before) / 1e6

"""Prints the minor version, the micro version and the path of a Python that can build the wheel."""

import sys
import sysconfig
import tomllib
from importlib.util import find_spec
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
oldest = tuple(map(int, project["requires-python"].removeprefix(">=").split(".")))
major, minor, micro, level, _ = sys.version_info
if (
    (sys.implementation.name, level) == ("cpython", "final")
    and (major, minor) >= oldest
    and not sysconfig.get_config_var("Py_GIL_DISABLED")
    and find_spec("ensurepip")
    and Path(sysconfig.get_path("include"), "Python.h").exists()
):
    print(f"{major}.{minor}", micro, sys.executable)

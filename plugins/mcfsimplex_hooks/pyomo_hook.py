"""Registers the solver once Pyomo has been imported, as Pyomo has no entry point for it.

A ``.pth`` file calls `install` in every Python process, so this module imports only
what the interpreter has loaded already, and never lets an error through.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType

HOST = "pyomo.environ"


def install() -> None:
    if HOST in sys.modules:
        _register()
    elif _Watcher not in sys.meta_path:
        sys.meta_path.insert(0, _Watcher)


def _register() -> None:
    try:
        __import__("mcfsimplex_pyomo")
    except Exception as error:
        print(f"mcfsimplex could not register its Pyomo solver: {error!r}", file=sys.stderr)


class _Watcher:
    """Finds nothing itself, but adds a last step to the loading of the host."""

    @classmethod
    def find_spec(
        cls, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != HOST:
            return None
        others = (f for f in sys.meta_path if f is not cls and hasattr(f, "find_spec"))
        spec = next(filter(None, (f.find_spec(name, path, target) for f in others)), None)
        if spec is not None and spec.loader is not None:
            spec.loader = _RegisteringLoader(spec)  # type: ignore[assignment]
        return spec


class _RegisteringLoader:
    def __init__(self, spec: "ModuleSpec") -> None:
        self._spec, self._loader = spec, spec.loader

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def exec_module(self, module: "ModuleType") -> None:
        module.__loader__ = self._spec.loader = self._loader
        self._loader.exec_module(module)  # type: ignore[union-attr]
        _register()

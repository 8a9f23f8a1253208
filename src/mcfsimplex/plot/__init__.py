"""Pictures with matplotlib, which the ``plot`` extra installs.

Each function returns the figure that it drew on. Names are drawn as typed, never as
mathtext or TeX.
"""

from .basis import tree
from .bounds import convergence
from .canvas import save
from .flows import network
from .panels import summary

__all__ = ["convergence", "network", "save", "summary", "tree"]

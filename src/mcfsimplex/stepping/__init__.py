"""The primal simplex pivot by pivot, for teaching and for tracing."""

from .extended import ExtendedNetwork
from .iteration import Pivots, pivots
from .pivot import Pivot
from .tree import Tree

__all__ = ["ExtendedNetwork", "Pivot", "Pivots", "Tree", "pivots"]

from .arcs import ArcTable
from .tree import Tree

class Pivot:
    def __init__(self, arcs: ArcTable, tree: Tree) -> None: ...

from ..columns import Column
from ..engine.problem import Forest
from .grounded import Grounded

def settle(network: Grounded, forest: Forest, flow: Column) -> float: ...

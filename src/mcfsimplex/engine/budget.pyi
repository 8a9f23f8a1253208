class Budget:
    iterations: int
    pivots: int
    degenerate_pivots: int
    arcs_priced: int
    def __init__(
        self, time_limit: float | None = None, iteration_limit: int | None = None
    ) -> None: ...
    @property
    def out_of_time(self) -> bool: ...
    @property
    def out_of_iterations(self) -> bool: ...
    @property
    def exhausted(self) -> bool: ...

"""The variants of the survey's greedy algorithm (Section 5.1)."""

from dataclasses import dataclass

from solvers.core.errors import unknown
from solvers.graphs.vertex_orders import VERTEX_ORDERS

ASSIGNMENTS = ("exhaustive", "uniform")


@dataclass(frozen=True)
class GreedyParameters:
    vertex_order: str = "highest-degree"
    assignment: str = "exhaustive"
    """`exhaustive` takes the lowest frequency that does least harm, `uniform` the least used."""

    def __post_init__(self) -> None:
        for name, known in (("vertex_order", VERTEX_ORDERS), ("assignment", ASSIGNMENTS)):
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)

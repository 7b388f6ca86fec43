"""What a repair returns, and the limits that it works under."""

from dataclasses import dataclass

from solvers.core.errors import require


@dataclass(frozen=True)
class RepairLimits:
    tabu_seeds: int = 20
    tabu_iterations: int = 100_000
    """For each seed. The paper gives no figure."""
    backtrack_limit: int = 20_000_000
    """The limit of Rep-LBB: what the paper's 300 seconds came to."""
    backtrack_cap: int = 20_000_000_000
    """The safety cap of Rep-BB."""
    repair_work: float = 15.0
    """The budget of `minimal`, for each repair."""

    def __post_init__(self) -> None:
        for name in RepairLimits.__dataclass_fields__:
            require(getattr(self, name) > 0, f"{name} must be above 0")


@dataclass
class Repair:
    values: dict[int, int] | None = None
    """For the paths that had none and those that change. None if no repair was found."""
    backtracks: int = 0
    tabu_calls: int = 0
    limit_hit: bool = False
    bound: int | None = None
    """Proved: no repair is cheaper."""
    conflict: list[int] | None = None
    """Links that are proved not to fit together, if there is no repair."""

"""The parameters of `deploy`, and those of `auto` for deployments."""

from dataclasses import dataclass

from solvers.deployment.choices import KERNELS, REPAIRS, RULES
from solvers.model.deployment.online import RepairLimits
from solvers.model.deployment.scenario import Scenario
from solvers.model.errors import require, unknown

_MILLISECONDS = {
    "min-freq": 0.127,
    "avail": 0.3,
    "disp1": 0.28,
    "disp2": 0.77,
    "disp3": 1.35,
    "disp4": 0.36,
    "disp5": 0.85,
    "disp6": 1.47,
}
"""What a decision takes. Other rules count 0.4."""


@dataclass(frozen=True)
class DeployParameters(RepairLimits):
    online: str = "avail"
    kernel: str = "cnt"
    kernel_links: int = 17
    repair: str = "rep-lbb"
    arrival: str = "given"
    """`random` lets the seed draw the order."""
    combine: str = "sum"
    """How DISP(1), (2), (4) and (5) join a site's room for sending with that for receiving."""
    degree_cap: bool = True
    """The exact measures count at most the links that a site may still take. This is ours, and off in the study."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.kernel_links >= 0, "kernel_links cannot be negative")
        choices = {
            "online": tuple(RULES),
            "kernel": tuple(KERNELS),
            "repair": tuple(REPAIRS),
            "arrival": ("given", "random"),
            "combine": ("sum", "max"),
        }
        for name, known in choices.items():
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)

    @property
    def work_per_arrival(self) -> float:
        return _MILLISECONDS.get(self.online, 0.4) / 1000

    def kernel_size(self, scenario: Scenario) -> int:
        size, links = 0 if self.kernel == "none" else self.kernel_links, len(scenario.links)
        require(size <= links, f"a kernel of {size} links is larger than {scenario.name}, which has {links}")
        return size


@dataclass(frozen=True)
class AutoParameters(DeployParameters):
    online: str = "lookahead"
    repair: str = "minimal"

    def kernel_size(self, scenario: Scenario) -> int:
        return 0 if self.kernel == "none" else min(self.kernel_links, len(scenario.links))

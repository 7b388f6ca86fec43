"""The online rules, kernels and repairs that a deployment can be given, by name.

Only what is chosen is imported, and only that is part of a run's id. This table is not, so it must hold nothing that
could change a result.
"""

from collections.abc import Mapping
from typing import Any

_DUPONT, _OWN = "solvers.papers.dupont", "solvers.deployment"
RULES = {
    "min-freq": f"{_DUPONT}.rules:min_freq",
    **{
        name: f"{_DUPONT}.classical:{name.replace('-', '_')}"
        for name in ("max-freq", "any-used", "most-used", "busiest-interval", "busiest-interval-most-used")
    },
    "avail": f"{_DUPONT}.rules:avail",
    "lookahead": f"{_OWN}.lookahead:lookahead",
    **{f"disp{k}": f"solvers.papers.linhares.disp:disp{k}" for k in range(1, 7)},
}
KERNELS = {"cnt": f"{_DUPONT}.kernels:cnt", "sol": f"{_DUPONT}.kernels:sol", "none": None}
REPAIRS = {
    "rep": f"{_DUPONT}.tabu_repair:tabu_repair",
    "rep-lbb": f"{_DUPONT}.branch_and_bound:limited_branch_and_bound",
    "rep-bb": f"{_DUPONT}.branch_and_bound:branch_and_bound",
    "minimal": f"{_OWN}.minimal:minimal",
    "none": None,
}
KERNEL_IMPROVERS = {("lookahead", "cnt"): f"{_OWN}.lookahead:improve_kernel"}
"""By rule and kernel: what may change the kernel's frequencies before the first arrival."""


def chosen_targets(parameters: Mapping[str, Any]) -> list[str]:
    online, kernel = parameters["online"], parameters["kernel"]
    chosen = RULES[online], KERNELS[kernel], REPAIRS[parameters["repair"]], KERNEL_IMPROVERS.get((online, kernel))
    return [target for target in chosen if target]

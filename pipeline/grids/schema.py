"""Every key that a sweep understands. The values and their meaning are in conf/ and docs/sweeps.md."""

from dataclasses import dataclass, field
from typing import Any

from omegaconf import II, MISSING

from pipeline.report.claims import Claim


@dataclass
class Study:
    """Instances x axes x methods x seeds."""

    instances: list[Any] = MISSING
    methods: list[Any] = MISSING
    axes: dict[str, Any] = field(default_factory=dict)
    one_at_a_time: list[str] = field(default_factory=list)
    seeds: Any = 1
    work: float | None = None
    seconds: float | None = None
    cpu_seconds: Any = "auto"
    workers: int = 1
    objective: str | None = None
    generator_seed: Any = 0
    part_of: str | None = None
    skip_missing: bool = False
    needs_data: bool = False
    unless_data: bool = False
    like: str | None = None


@dataclass
class Tuning:
    method: str = MISSING
    train: list[Any] = MISSING
    space: dict[str, Any] = MISSING
    trials: int = 40
    batch: int = 4
    seeds: Any = None
    seed: int = 0


@dataclass
class BudgetSettings:
    name: str = MISSING
    note: str = MISSING
    link_work: float = MISSING
    link_seeds: int = MISSING
    backtrack_limit: int = MISSING
    backtrack_cap: int = MISSING
    tabu_iterations: int = MISSING
    deployment_seeds: int = MISSING
    arrival_orders: int = MISSING
    cell_work: float = MISSING
    cell_seeds: int = MISSING
    generations: int = MISSING
    generation_work: float | None = MISSING
    benchmark_work: float = MISSING
    benchmark_seeds: int = MISSING
    # A user's own budget need not name these.
    scenario_instances: list[Any] = field(default_factory=lambda: ["scenarios/*"])
    link_instances: list[Any] = field(default_factory=lambda: ["fappg/*"])
    cell_instances: list[Any] = field(default_factory=lambda: ["traffic/*"])
    generator_seeds: Any = 0
    table_generator_seed: Any = "${.generator_seeds}"
    many_generator_seeds: Any = "${.generator_seeds}"
    table_seeds: int = II(".cell_seeds")
    link_short_work: float = II(".link_work")
    survey_work: float = II(".benchmark_work")
    public_cell_work: float = II(".cell_work")
    public_generation_work: float | None = II(".generation_work")


@dataclass
class Ray:
    address: str | None = MISSING
    num_cpus: int | None = MISSING
    fan_out: str = MISSING
    min_nodes: int = MISSING
    min_cpus: int = MISSING
    max_cpus: int | None = MISSING
    wait_seconds: float = MISSING


@dataclass
class Mlflow:
    uri: str | None = MISSING
    enabled: bool = MISSING


@dataclass
class Limits:
    seconds: float | None = MISSING
    memory_gb: float | None = MISSING
    runs: int = MISSING


@dataclass
class Config:
    out: str = MISSING
    data: str | None = MISSING
    dry_run: bool = MISSING
    budget: BudgetSettings = field(default_factory=BudgetSettings)
    ray: Ray = field(default_factory=Ray)
    mlflow: Mlflow = field(default_factory=Mlflow)
    limits: Limits = field(default_factory=Limits)
    studies: dict[str, Study] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    tune: Tuning | None = None

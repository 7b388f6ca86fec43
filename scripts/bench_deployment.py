"""Speed of branch and bound, of DISP(6), and of a repair whose seeds run on two cores."""

import time

import solvers
from pipeline.execution import cluster
from pipeline.grids.schema import Ray
from solvers.model.deployment.arrived import Arrivals, Arrived
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.deployment.online import RepairLimits, choose
from solvers.model.deployment.scenario import with_domain
from solvers.model.search import Map
from solvers.papers.dupont.branch_and_bound import enumerate_sites
from solvers.papers.dupont.rules import avail
from solvers.papers.dupont.tabu_repair import tabu_repair


def branch_and_bound() -> None:
    arrivals = Arrivals(with_domain(synthetic_scenario("39"), "D2"))
    arrived, backtracks, seconds = arrivals.nothing_yet(), 0, 0.0
    for link in range(300):
        arrivals.connect(arrived, link)
        if not (values := choose(arrived, link, avail)):
            search = solvers.Search()
            repair = enumerate_sites(arrived, link, 20_000_000, search)
            backtracks, seconds, values = backtracks + repair.backtracks, seconds + search.elapsed, repair.values
        if values:
            arrived.assign(values)
        else:
            arrived.disconnect(link)
    print(f"branch and bound: {backtracks / seconds:,.0f} backtracks a second, set-up included")


def disp6() -> None:
    parameters = {"online": "disp6", "kernel": "none", "repair": "none"}
    runs = [solvers.solve(synthetic_scenario(f"3{k}"), "deploy", parameters=parameters) for k in range(5)]
    print(f"DISP(6): {1000 * sum(run.seconds for run in runs) / 1500:.2f} ms a decision")


def hard_repair() -> Arrived:
    """Scenario 39 as Min-Freq leaves it, with all its blocked links still to be placed."""
    arrivals = Arrivals(synthetic_scenario("39"))
    arrived = arrivals.nothing_yet()
    for link in range(300):
        arrivals.connect(arrived, link)
        arrived.assign(choose(arrived, link) or {})
    return arrived


def fan_out() -> None:
    arrived = hard_repair()

    def timed(map_seeds: Map) -> tuple[float, object]:
        began = time.perf_counter()
        repair = tabu_repair(arrived, 299, RepairLimits(tabu_iterations=300_000), solvers.Search(map=map_seeds))
        return time.perf_counter() - began, repair

    with cluster.connected(Ray(address=None, num_cpus=2, max_cpus=None)):
        from pipeline.execution.fan_out import FanOut

        timed(FanOut("always"))  # the workers load their compiled code
        tabu_repair(arrived, 299, RepairLimits(1, 1), solvers.Search())
        (one, expected), (two, result) = timed(map), timed(FanOut("always"))
    print(f"20 seeds: {one:.2f} s on one core, {two:.2f} s on two, {one / two:.2f} times; same: {result == expected}")


if __name__ == "__main__":
    branch_and_bound()
    disp6()
    fan_out()

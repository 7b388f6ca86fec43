"""Speed of branch and bound, of DISP(6), and of a repair whose seeds run on two cores."""

import time

import solvers
from pipeline import cluster
from pipeline.schema import Ray
from solvers.deployment.arrivals import Arrivals
from solvers.deployment.branch_and_bound import enumerate_sites
from solvers.deployment.generator import scenario_look_alike
from solvers.deployment.network import Network
from solvers.deployment.online import choose
from solvers.deployment.rep import rep
from solvers.deployment.repair import Limits
from solvers.deployment.scenario import with_domain
from solvers.search import Map


def branch_and_bound() -> None:
    arrivals = Arrivals(with_domain(scenario_look_alike("39"), "D2"))
    network, backtracks, seconds = arrivals.empty_network(), 0, 0.0
    for link in range(300):
        arrivals.connect(network, link)
        if not (values := choose(network, link, "avail")):
            search = solvers.Search()
            repair = enumerate_sites(network, link, 20_000_000, search)
            backtracks, seconds, values = backtracks + repair.backtracks, seconds + search.elapsed, repair.values
        if values:
            network.assign(values)
        else:
            network.disconnect(link)
    print(f"branch and bound: {backtracks / seconds:,.0f} backtracks a second, set-up included")


def disp6() -> None:
    parameters = {"online": "disp6", "kernel": "none", "repair": "none"}
    runs = [solvers.solve(scenario_look_alike(f"3{k}"), "deploy", parameters=parameters) for k in range(5)]
    print(f"DISP(6): {1000 * sum(run.seconds for run in runs) / 1500:.2f} ms a decision")


def hard_repair() -> Network:
    """Scenario 39 as Min-Freq leaves it, with all its blocked links still to be placed."""
    arrivals = Arrivals(scenario_look_alike("39"))
    network = arrivals.empty_network()
    for link in range(300):
        arrivals.connect(network, link)
        network.assign(choose(network, link, "min-freq") or {})
    return network


def fan_out() -> None:
    network = hard_repair()

    def timed(map_seeds: Map) -> tuple[float, object]:
        began = time.perf_counter()
        repair = rep(network, 299, Limits(tabu_iterations=300_000), solvers.Search(map=map_seeds))
        return time.perf_counter() - began, repair

    with cluster.connected(Ray(None, 2, "always")):
        from pipeline.fan_out import FanOut

        timed(FanOut("always"))  # the workers load their kernels
        rep(network, 299, Limits(1, 1), solvers.Search())
        (one, expected), (two, result) = timed(map), timed(FanOut("always"))
    print(f"20 seeds: {one:.2f} s on one core, {two:.2f} s on two, {one / two:.2f} times; same: {result == expected}")


if __name__ == "__main__":
    branch_and_bound()
    disp6()
    fan_out()

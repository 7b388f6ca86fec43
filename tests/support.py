"""Running the program as a user does, and small random instances."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np

from solvers.arrays import ints
from solvers.cells.network import CellNetwork, Relations
from solvers.deployment.arrivals import Arrivals
from solvers.deployment.checker import gap_matrix
from solvers.deployment.online import choose
from solvers.deployment.scenario import Gaps, Scenario
from solvers.links.checker import check_links
from solvers.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("FREQLAB_DATA") or ROOT.parent / "shared" / "data")
PROGRAM = [sys.executable, "-m", "pipeline"]
ENVIRONMENT = {"PYTHONPATH": str(ROOT)}


def freqlab(*arguments, cwd=None, prefix=(), **environment):
    command = [*prefix, *PROGRAM, *map(str, arguments)]
    env = os.environ | ENVIRONMENT | environment
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=env, timeout=500)


@contextmanager
def started(*arguments, program=PROGRAM, **environment):
    """The program in the background, in a session of its own. It is ended, by pid, if it still runs."""
    command, env = [*program, *map(str, arguments)], os.environ | ENVIRONMENT | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(30)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def write_grid(folder, name, body):
    (folder / "grid").mkdir(exist_ok=True)
    (folder / "grid" / f"{name}.yaml").write_text(f"# @package _global_\n{body}")


def write_calma(folder, **files):
    """Two duplex pairs. Link 4 is frozen, and the best plan costs 10."""
    folder.mkdir(exist_ok=True)
    default = {
        "dom": "1 4 10 20 110 120\n",
        "var": "1 1\n2 1\n4 1 10 0\n7 1\n",
        "ctr": "1 2 D = 100 0\n4 7 D = 100\n1 4 C > 10 1\n2 7 F > 10 1\n1 7 F > 10 2\n",
        "cst": "Some prose.\na1 = 1000\na2 = 10\n",
    }
    for name, text in (default | files).items():
        (folder / f"{name}.txt").write_text(text)
    return folder


def random_links(seed, count=5, values=5):
    """A network with every kind of constraint, small enough to enumerate."""
    rng = np.random.default_rng(seed)

    def weight():
        return HARD if rng.random() < 0.15 else int(rng.integers(1, 20))

    rows = [(0, 1, Rule.EXACTLY, int(rng.integers(1, 4)), HARD)]
    if rng.random() < 0.3:
        rows.append((1, 2, Rule.EXACTLY, int(rng.integers(0, 3)), HARD))
    for a, b in combinations(range(count), 2):
        if rng.random() < 0.5:
            rows.append((a, b, rng.choice(3, p=(0.8, 0.1, 0.1)), int(rng.integers(0, 4)), weight()))
    sums = []
    for victim in rng.permutation(count)[: rng.integers(0, 4)]:
        others = rng.permutation([k for k in range(count) if k != victim])[:3]
        terms = [(k, rng.integers(1, 4), rng.integers(2)) for k in others]
        sums.append((victim, rng.integers(3, 20), weight(), terms))
    return LinkNetwork(
        ids=tuple(f"L{k}" for k in range(count)),
        domains=tuple(np.sort(rng.choice(values + 3, values, replace=False)) for _ in range(2)),
        domain_of=rng.integers(0, 2, count),
        pairs=Pairs.from_rows(rows),
        preassigned=Preassigned.from_rows([(count - 1, rng.integers(0, values), weight())][: rng.integers(2)]),
        cumulative=Cumulative.from_rows(sums, [(9, 4, 1), (5, 5, 2, 1, 1)]),
    )


def feasible_link_plans(network):
    """Every feasible plan, with its score."""
    domains = [network.domain(k).tolist() for k in range(len(network.ids))]
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if price == HARD:
            domains[link] = [frequency]
    tie = network.pairs.distance[0]
    for plan in product(*domains):
        if abs(plan[0] - plan[1]) == tie and (score := check_links(network, ints(plan))).feasible:
            yield plan, score


def random_scenario(seed, links=6, sites=5, values=7):
    """Crowded enough to block often."""
    rng = np.random.default_rng(seed)
    ends = rng.permutation(list(combinations(range(sites), 2)))[:links]
    far = [(*rng.choice(2 * links, 2, replace=False), rng.integers(1, 3)) for _ in range(links)]
    return Scenario(
        sites=tuple(f"S{k}" for k in range(sites)),
        positions=rng.random((sites, 2)),
        links=tuple(f"L{k}" for k in range(links)),
        ends=ends,
        domain=np.arange(values),
        gaps=Gaps(3, 2, 1, 1),
        pair_gaps=np.array(far),
    )


def first_blocking(scenario):
    """The network and the link at which Min-Freq is first blocked, or None."""
    arrivals = Arrivals(scenario)
    network = arrivals.empty_network()
    for link in range(len(scenario.links)):
        arrivals.connect(network, link)
        if (pair := choose(network, link, "min-freq")) is None:
            return network, link
        network.assign(pair)
    return None


def fewest_changes(scenario, network, freed, price=lambda path: 1):
    """By plain enumeration of the freed paths, or None if nothing is consistent."""
    gaps, domain = gap_matrix(scenario), scenario.domain

    def search(values, todo):
        if not todo:
            yield sum(price(path) for path, old in network.value.items() if values[path] != old)
            return
        for value in range(len(domain)):
            if all(abs(domain[value] - domain[v]) >= gaps[todo[0], other] for other, v in values.items()):
                yield from search(values | {todo[0]: value}, todo[1:])

    return min(search({p: v for p, v in network.value.items() if p not in freed}, list(freed)), default=None)


def random_cells(seed, cells=4, periods=0, channels=9, most_demand=2):
    """With every kind of separation. No periods means no traffic."""
    rng = np.random.default_rng(seed)
    pairs = np.array([pair for pair in permutations(range(cells), 2) if rng.random() < 0.6] or [(0, 1)])
    count = len(pairs)
    return CellNetwork(
        ids=tuple(f"C{k}" for k in range(cells)),
        sites=tuple(f"S{k}" for k in rng.integers(0, cells + 2, cells)),
        positions=rng.random((cells, 2)),
        demand=rng.integers(1, most_demand + 1, cells),
        domains=(np.arange(3, 3 + channels), np.sort(3 + rng.choice(channels, channels - 2, replace=False))),
        domain_of=rng.integers(0, 2, cells),
        co_cell=rng.integers(1, 4, cells),
        co_site=2,
        handover=(2, 1, 2, 0),
        relations=Relations(
            *pairs.T.copy(),
            handover=rng.random(count) < 0.2,
            separation=np.where(rng.random(count) < 0.15, rng.integers(0, 3, count), -1),
            damage=rng.random((count, max(periods, 1), 2)).round(3) * (rng.random((count, 1, 2)) < 0.8),
        ),
        traffic=rng.uniform(1, 9, (cells, periods)).round(2) if periods else None,
    )


SCENARIO_TEXT = """FORMAT { TYPE SCENARIO; VERSION 1; }
GENERAL_INFORMATION {
  SCENARIO_ID three; ANNOTATION |Braces { and # are free text here.|;
  SPECTRUM (1, 9); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3;
  HANDOVER_SEPARATION 2 1 1 1;  # a comment; with { too
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01;
  DEMAND_MODEL ABSOLUTE;
}
CELLS {
  a { X; 1; 2; LOC (0, 0); }
  b { X; 2; 1; LOC (0, 0); }
  c { Y; 1; 1; LOC (2, 1); LBC 2; }
}
CELL_RELATIONS {
  a c { H 1; DA 0.5 0.25; }
  b c { DA 0.001; }
}
"""

"""Most links served (Max-FAP). CN-Tabu moves among consistent partial plans, so it only has to keep its best."""

import numpy as np

from solvers.jit import kernel
from solvers.links.cn_tabu import ITERATION, Memory, cn_tabu, new_memory
from solvers.links.incumbent import STEPS_PER_WORK
from solvers.links.model import OWN, THRESHOLD, UNIT, Model, frequencies_of
from solvers.links.network import HARD, LinkNetwork
from solvers.links.state import FREE, STEPS, State, new_state, place, price
from solvers.outcome import Found
from solvers.plan import UNASSIGNED
from solvers.search import CHUNK, Search


def serve(network: LinkNetwork, model: Model, search: Search) -> Found:
    """`network` is strict."""
    unit_of, sizes = model.links[:-1, UNIT], np.diff(model.member_start)
    required = np.zeros(len(sizes), np.bool_)
    required[unit_of[network.preassigned.link[network.preassigned.price == HARD]]] = True
    model = _without_the_hopeless(network, model)
    hopeful = np.minimum.reduceat(model.options[OWN], model.option_start[:-1]) == 0
    bound, value = int(sizes[hopeful].sum()), np.where(required, sizes.sum() + sizes, sizes)
    state, memory = new_state(model, search.seed), new_memory(model)._replace(units=np.flatnonzero(hopeful))
    record = np.append(state.choice, 0)  # the best plan, then its value
    order = memory.units[np.argsort(-value[hopeful], kind="stable")]
    while True:
        before = state.totals[STEPS]
        _walk(model, state, memory, order, value, record, int(before + CHUNK * STEPS_PER_WORK))
        search.spend((state.totals[STEPS] - before + 20_000) / STEPS_PER_WORK)
        served = record[:-1] != FREE
        count = int(sizes[served].sum()) if served[required].all() else None
        if count is not None:
            search.record(count)
        if count == bound or not search.running:
            break
    frequencies = frequencies_of(model, np.where(served, record[:-1], model.option_start[:-1]))
    return Found(np.where(served[unit_of], frequencies, UNASSIGNED), count, bound=bound)


def _without_the_hopeless(network: LinkNetwork, model: Model) -> Model:
    """A victim that its own unit disturbs too much is simply not served."""
    if not model.unavoidable:
        return model
    options = model.options.copy()
    for unit in model.links[network.cumulative.victim[model.sums[:, THRESHOLD] < 0], UNIT]:
        options[OWN, model.option_start[unit] : model.option_start[unit + 1]] += 1 << model.shift
    return model._replace(options=options, unavoidable=0)


@kernel
def _walk(
    model: Model, state: State, memory: Memory, order: np.ndarray, value: np.ndarray, record: np.ndarray, pause: int
) -> None:
    while True:
        total = 0
        for unit in order:
            if state.choice[unit] == FREE:
                for k in range(price(model, state, unit)):
                    if state.row[k] == 0 and (
                        memory.tabu_until[model.option_start[unit] + k] <= memory.counters[ITERATION]
                    ):
                        place(model, state, unit, model.option_start[unit] + k)
                        break
            total += value[unit] * (state.choice[unit] != FREE)
        if total > record[-1]:
            record[-1] = total
            for unit in range(len(value)):
                record[unit] = state.choice[unit]
        state.totals[STEPS] += 100 + 4 * len(order)
        last = memory.counters[ITERATION] + 1
        if state.totals[STEPS] >= pause:
            return
        cn_tabu(model, state, memory, np.int64(0), last, state.totals[STEPS] + 10**9)  # type: ignore[arg-type]

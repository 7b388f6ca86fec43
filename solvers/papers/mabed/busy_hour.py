"""The model that Mabed et al. (2011) compare their dynamic one with: planning for the second busy hour."""

from dataclasses import replace

import numpy as np

from solvers.model.cells.network import CellNetwork
from solvers.model.errors import require


def second_busy_hour(network: CellNetwork) -> CellNetwork:
    """The 2BH model: one period, in which every cell has its own second highest traffic.

    Damage is taken to grow with the product of the two cells' traffic, as it does in `with_traffic`.
    """
    require(network.traffic is not None, f"the 2BH model needs traffic, and {network.name} has none")
    traffic, relations = np.asarray(network.traffic), network.relations
    busy = np.sort(traffic, axis=1)[:, -min(2, traffic.shape[1])]
    exposure = (traffic[relations.victim] * traffic[relations.other]).sum(axis=1)
    scale = busy[relations.victim] * busy[relations.other] / np.where(exposure > 0, exposure, 1)
    damage = relations.damage.sum(axis=1, keepdims=True) * scale[:, None, None]
    return replace(network, traffic=None, relations=relations._replace(damage=damage))

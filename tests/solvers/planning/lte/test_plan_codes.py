"""`plan` on sheets of LTE and NR, against the tests' own checker and against brute force."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import solvers
from solvers.planning.progress import Progress
from tests.support import gsm, lte
from tests.support.planning import planned, row_of_sites

WORK = 0.4


def plan(folder, rows, listed=None, **flags):
    more = {} if listed is None else {"neighbours": gsm.save(folder / "listed.csv", listed)}
    return planned(folder, rows, **{"work": WORK} | more | flags)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Planned, with its list of neighbours."""
    rows = lte.grid(5, earfcns=(1300, 6300))
    listed = lte.handovers(rows)
    return plan(tmp_path_factory.mktemp("town"), rows, listed, pcis="0..59")[1], listed


def differing(old, new):
    return [
        (a["Cell"], key) for a, b in zip(old, new, strict=True) for key in ("PCI", "RSI") if a[key] not in ("", b[key])
    ]


def test_a_plan_keeps_every_rule_shares_groups_and_beats_the_order_of_the_sectors(town):
    rows, listed = town
    by_sector = [row | {"PCI": k} for k, row in enumerate(rows)]
    assert lte.broken_rules(rows, listed) == set() and lte.split_sites(rows) == 0
    assert max(int(row["PCI"]) for row in rows) <= 59
    assert lte.clashing(rows, listed) <= lte.clashing(by_sector, listed)
    assert lte.clashing(rows, listed, 30) <= lte.clashing(by_sector, listed, 30)


def test_spare_codes_buy_distance(tmp_path):
    result, rows = plan(tmp_path, lte.grid(10), pcis="0..149", work=3)
    pci, root = lte.nearest_repeats(rows)
    assert pci > 4 and root > 3
    assert [result.after.figures[f"{own}_repeat_km"] for own in ("pci", "root")] == pytest.approx([pci, root])


def test_in_nr_remainders_by_4_count_too_and_all_1008_pcis_are_used(tmp_path):
    rows = lte.grid(4)
    listed = lte.handovers(rows)
    of_lte, of_nr = (plan(tmp_path, [row | {"EARFCN": own} for row in rows], listed)[1] for own in (1300, 632628))
    assert lte.clashing(of_nr, listed, 4) < 0.7 * lte.clashing(of_lte, listed, 4)
    assert max(int(row["PCI"]) for row in of_lte) < 504 <= max(int(row["PCI"]) for row in of_nr)


def tiny(seed):
    """A site of three sectors, and two cells that stand alone."""
    rng = np.random.default_rng(seed)
    rows = [row for k, row in enumerate(lte.sites_at([(0, 0), (1, 0), (0, 1)])) if k in (0, 1, 2, 3, 6)]
    pairs = [pair for pair in combinations([row["Cell"] for row in rows], 2) if rng.random() < 0.4] + [("S0-1", "S1-1")]
    listed = [{"Cell": a, "Neighbour": b, "Handovers": int(rng.integers(1, 99))} for a, b in dict.fromkeys(pairs)]
    return rows, listed, rng


@pytest.mark.parametrize("keeps", [False, True])
@pytest.mark.parametrize("seed", range(14))
def test_the_pcis_of_tiny_networks_agree_with_brute_force(tmp_path, seed, keeps):
    rows, listed, rng = tiny(seed)
    allowed, locked = sorted(rng.choice(7, 4 + seed % 3, replace=False).tolist()), seed % 5 if seed % 2 else None
    for k, row in enumerate(rows):
        del row["RSI"]
        row |= {"PCI": str(rng.choice(allowed) if k == locked else rng.integers(8)), "Locked": "yes" * (k == locked)}

    def value(new):
        return keeps * sum(str(a["PCI"]) != str(b["PCI"]) for a, b in zip(rows, new, strict=True)), lte.clashing(
            new, listed
        )

    choices = product(*([row["PCI"]] if row["Locked"] else allowed for row in rows))
    plans = ([row | {"PCI": pci} for row, pci in zip(rows, own, strict=True)] for own in choices)
    best = min((value(own) for own in plans if not lte.broken_rules(own, listed)), default=None)
    result, new = plan(tmp_path, rows, listed, pcis=allowed, keep=keeps)
    assert result.verdict == ("best found" if best else "infeasible")
    assert not best or (value(new) == best and not lte.broken_rules(new, listed))


@pytest.mark.parametrize("keeps", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_roots_of_tiny_networks_agree_with_brute_force(tmp_path, seed, keeps):
    """The allowed roots lie on both sides of the wrap."""
    rows, listed, rng = tiny(seed)
    rows, allowed = rows[:4], {834, 835, 836, 837, *range(2 + seed % 4)}
    listed = [own for own in listed if "S2-1" not in own.values()]
    for k, row in enumerate(rows):
        row |= {"PCI": str(k), "Roots": int(rng.integers(1, 4)), "RSI": str(rng.choice([*sorted(allowed), 20]))}
    choices = [[own for first in allowed if lte.block_of(own := row | {"RSI": str(first)}) <= allowed] for row in rows]
    plans = (own for own in product(*choices) if not lte.broken_rules(own, listed))
    fewest = min((len(differing(rows, own)) for own in plans), default=None)
    result, new = plan(tmp_path, rows, listed, roots=sorted(allowed), keep=keeps)
    assert result.verdict == ("infeasible" if fewest is None else "best found")
    if fewest is not None:
        assert not lte.broken_rules(new, listed) and all(lte.block_of(row) <= allowed for row in new)
        assert not keeps or len(differing(rows, new)) == fewest


@pytest.mark.parametrize("seed", range(4))
def test_keep_sends_a_stray_home_fills_a_new_site_and_touches_nothing_else(town, tmp_path, seed):
    rows, listed = [dict(row) for row in town[0]], town[1]
    rows[0] |= {"PCI": next(own["PCI"] for own in rows[6:9] if int(own["PCI"]) % 3 == int(rows[0]["PCI"]) % 3)}
    for row in rows[72:75]:
        row |= {"PCI": "", "RSI": ""}
    result, new = plan(tmp_path, rows, listed, keep=True, seed=seed)
    assert differing(rows, new) == [(rows[0]["Cell"], "PCI")] and (result.counts, result.first_values) == (
        {"PCI": 1},
        6,
    )
    assert not lte.broken_rules(new, listed) and lte.split_sites(new) == 0
    assert result.before.figures["blank"] == 3 and not result.before.feasible


def test_a_cap_buys_fewer_clashes_and_more_are_offered(tmp_path):
    rng, rows = np.random.default_rng(0), lte.grid(5)
    listed = lte.handovers(rows)
    for k, pci in enumerate(np.concatenate([3 * site + rng.permutation(3) for site in range(25)])):
        rows[k] |= {"PCI": str(pci), "RSI": str(10 * k)}
    result, new = plan(tmp_path, rows, listed, keep=True, max_changes=8, work=1)
    assert 0 < len(differing(rows, new)) <= 8 and lte.clashing(new, listed) < 0.9 * lte.clashing(rows, listed)
    assert lte.split_sites(new) == 0 and not lte.broken_rules(new, listed)
    assert result.offers and all(own.changes <= own.max_changes > 8 for own in result.offers)
    assert result.offers[-1].figure.value < result.after.figures["modulo_3"]


def test_a_cap_counts_pcis_and_roots_together(tmp_path):
    rows = row_of_sites("PCI,RSI", "1,0", "1,5")
    listed = [{"Cell": "A", "Neighbour": "B"}]
    assert plan(tmp_path, rows, listed, keep=True, max_changes=2)[0].counts == {"PCI": 1, "root": 1}
    result, _ = plan(tmp_path, rows, listed, keep=True, max_changes=1)
    assert result.verdict == "infeasible" and "the fewest changes has 2" in result.summary


def test_locks_stay_and_their_sites_join_their_group(tmp_path):
    rows = lte.grid(3, Locked="")
    rows[4] |= {"PCI": "301", "RSI": "833", "Locked": "yes"}
    _, new = plan(tmp_path, rows, listed := lte.handovers(rows))
    assert (new[4]["PCI"], new[4]["RSI"]) == ("301", "833") and {new[3]["PCI"], new[5]["PCI"]} == {"300", "302"}
    assert not lte.broken_rules(new, listed)


def test_locks_that_collide_and_too_few_pcis_are_named(tmp_path):
    listed = [{"Cell": "A", "Neighbour": other} for other in "BC"]
    result, _ = plan(tmp_path, row_of_sites("PCI,Locked", "1,", "7,yes", "7,yes"), listed)
    assert result.verdict == "infeasible" and result.conflict[0] == "locked: B and C"
    result, _ = plan(tmp_path, row_of_sites("PCI", "1", "2", "3"), listed, pcis="0..1")
    assert result.verdict == "infeasible" and "A and its 2 neighbours must all differ" in result.summary


def test_six_sectors_differ_from_those_beside_them_and_fill_two_groups(tmp_path):
    rows = [lte.sites_at([(0, 0)])[0] | {"Cell": f"c{k}", "Azimuth": 60 * k} for k in (0, 3, 1, 4, 2, 5)]
    pcis = [int(row["PCI"]) for row in sorted(plan(tmp_path, rows)[1], key=lambda row: row["Cell"])]
    assert len(set(pcis)) == 6 and all((pcis[k] - pcis[k - 1]) % 3 for k in range(6))
    assert len({own // 3 for own in pcis}) == 2


def test_a_cell_avoids_its_forbidden_pcis(tmp_path):
    _, new = plan(tmp_path, row_of_sites("PCI,Forbidden PCIs", "1,0..8", "2,"), pcis=10, keep=True)
    assert [row["PCI"] for row in new] == ["9", "2"]


def test_another_plan_is_kept_in_place_of_the_sheets_own(town, tmp_path):
    rows, listed = town
    _, new = plan(tmp_path, lte.grid(5, earfcns=(1300, 6300)), listed, keep=gsm.save(tmp_path / "kept.csv", rows))
    assert new == rows


def test_columns_are_added_and_roots_only_on_request():
    frame = pd.DataFrame(lte.grid(2)).drop(columns=["PCI", "RSI"])
    plain, with_roots = (
        solvers.plan(frame, work=0.1, resolution=6, **own).to_frame() for own in ({}, {"roots": "0..199"})
    )
    assert list(plain.columns[6:]) == ["PCI"] and list(with_roots.columns[6:]) == ["PCI", "Root Sequence Index"]
    assert with_roots["Root Sequence Index"].astype(int).max() <= 190


def test_a_search_that_is_stopped_at_once_still_gives_a_whole_plan(tmp_path):
    class Stopping(Progress):
        def begin(self, *stage):
            if self.search:
                self.search.stop()

    rows = lte.grid(4)
    _, new = plan(tmp_path, rows, listed := lte.handovers(rows), progress=Stopping(), work=1000)
    assert not lte.broken_rules(new, listed)


def test_the_only_block_may_be_one_that_wraps_round(tmp_path):
    assert plan(tmp_path, row_of_sites("PCI,RSI", "1,"), roots="833..837 0..4")[1][0]["RSI"] == "833"

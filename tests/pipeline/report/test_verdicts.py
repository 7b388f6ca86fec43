"""The papers' claims, on planted runs."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from pipeline.report.claims import judge, judge_own_table
from pipeline.report.forest import forest_png
from pipeline.report.papers import dupont, linhares, mabed, palpant
from pipeline.report.verdicts import claims_table, judge_papers, verdicts_table

FITTED, RELEASED = "fitted look-alike", "look-alike"


def planted(study, sides, count=20, origin=FITTED, group="g", **common):
    """Each side is its labels, and under `factor` how much worse it is than the instance's size."""
    size = np.arange(10.0, 10 + count)
    names = [f"{origin}{k}" for k in range(count)]
    base = {"study": study, "part": study, "instance": names, "case": names, "origin": origin, "group": group}
    base |= {"feasible": True, "objective_name": None, "seconds": None, **common}
    tables = [pd.DataFrame(base | side) for side in sides]
    runs = pd.concat(tables, ignore_index=True)
    cost = np.tile(size, len(sides)) * runs.factor
    return runs.assign(objective=cost, blockings=cost, repairs=cost)


def links(lns=1.0, work=10.0, **more):
    sides = [{"method": method, "factor": lns if method == "lns" else 2.0} for method in ("lns", "sa", "ts")]
    common = {"model": "cumulative", "work": work, "work_spent": work, "late_gain": 0.0, "subproblems_solved": 9}
    return planted("cumulative", sides, **common | more)


def changed(runs, count, where, **values):
    runs = runs.copy()
    runs.loc[runs.query(where).index[:count], list(values)] = list(values.values())
    return runs


def test_each_set_gets_its_own_verdict_and_the_sentence_says_where_they_differ():
    sets = [links(), links(lns=3, origin=RELEASED), links(origin="generated traffic", group="cost259")]
    (found,) = judge_papers(pd.concat(sets, ignore_index=True), "standard")
    words = ["supported", "contradicted", "supported", "inconclusive"]
    assert verdicts_table([found]).rows[0][1:5] == words
    assert found.sentence.startswith("supported on the fitted look-alikes; lns against sa gives +100.0% net wins")
    assert "supported on public networks too; but it is contradicted on the released look-alikes" in found.sentence
    assert [row[-2] for row in claims_table([found]).rows] == ["fitted", "released", "public"]
    assert forest_png([found], "standard").startswith(b"\x89PNG")


def test_the_forest_plot_of_one_paper_is_not_cut_off_at_its_sides():
    sets = [links(), links(origin=RELEASED), links(origin="generated traffic", group="cost259"), links(origin="own")]
    picture = imread(io.BytesIO(forest_png(judge_papers(pd.concat(sets, ignore_index=True), "quick"), "quick")))
    assert picture.min() == 0 and (picture[:, [0, 1, -2, -1]] == 1).all()


@pytest.mark.parametrize(
    ("runs", "why"),
    [
        (changed(links(), 6, "method == 'sa'", late_gain=0.02), ""),
        (changed(links(), 7, "method == 'sa'", late_gain=0.02), "our shorter time decided 7 of 60 runs"),
        (changed(links(), 7, "method == 'sa'", feasible=False), "our shorter time decided 7 of 60 runs"),
        (changed(links(), 20, "method == 'sa'", late_gain=0.01), ""),
        (changed(links(), 20, "method == 'lns'", late_gain=0.5), ""),  # it is ahead already
        (changed(links(work=120.0), 20, "method == 'sa'", late_gain=0.5), ""),  # the paper's own limit
        (changed(links(), 20, "method == 'sa'", late_gain=0.5, work_spent=1.0), ""),  # it met a bound
        (
            changed(links(), 1, "method == 'lns'", subproblems_solved=0),
            "1 of 60 runs never reached the exact search of LNS",
        ),
        (links().drop(columns=["late_gain", "subproblems_solved"]), ""),  # as the first release stored them
    ],
)
def test_a_claim_on_links_is_untested_if_our_time_decided_it(runs, why):
    judged = judge(palpant.CLAIMS[0], runs, "")
    assert (judged.verdict, judged.untested) == ("untested" if why else "supported", why)


@pytest.mark.parametrize(
    ("repair", "values", "why"),
    [
        ("rep-lbb", {}, ""),  # 20 million is the paper's limit, and part of the method
        ("rep-lbb", {"backtrack_limit": 10**6}, "our lower limit on backtracks decided 5 of 40 runs"),
        ("rep-bb", {}, "our cap on Rep-BB decided 5 of 40 runs"),
        ("rep-lbb", {"feasible": False}, "our limit on CN-Tabu decided 5 of 40 runs"),
    ],
)
def test_only_our_limits_on_a_repair_count(repair, values, why):
    sides = [dupont.BASE | {"repair": name, "factor": 1} for name in ("rep-lbb", "rep-bb", "rep")]
    runs = planted("dynamic", sides, limit_hit=False, backtrack_limit=20_000_000)
    runs = changed(runs, 5, f"repair == '{repair}'", limit_hit=True, **values)
    assert judge(dupont.CLAIMS[3], runs, "").untested == why


@pytest.mark.parametrize(("generations", "verdict"), [(100_000, "supported"), (99_999, "untested"), (0, "untested")])
def test_ts_had_the_papers_time_if_gts_made_its_generations(generations, verdict):
    sides = [{"method": "gts", "factor": 1, "generations_run": generations, "late_gain": 0.0}]
    sides += [{"method": name, "factor": 2, "generations_run": 10**5, "late_gain": 0.5} for name in ("gts-ncl", "gls")]
    runs = planted("traffic", [*sides, {"method": "ts", "factor": 2, "late_gain": 0.5 * bool(generations)}])
    assert judge(mabed.CLAIMS[0], runs, "").verdict == verdict


def test_both_readings_of_the_disp_rules_are_judged_apart():
    sides = [{"online": "min-freq", "combine": "max", "factor": 2}]
    sides += [
        {"online": rule, "combine": "max", "factor": 3 if rule in linhares.COMBINING else 1} for rule in linhares.DISP
    ]
    sides += [{"online": rule, "combine": "sum", "factor": 1.5} for rule in linhares.COMBINING]
    runs = planted("availability", sides)
    assert [one.lead.verdict for one in judge_papers(runs, "")[:2]] == ["contradicted", "supported"]
    assert not [one for one in judge_papers(runs[runs["combine"] == "max"], "") if one.claim.reading]
    assert [row[0] for row in next(linhares.tables(runs)).rows][-2:] == ["disp4 added", "disp5 added"]


def test_the_papers_own_tables_get_the_same_tests():
    against_ts = judge_own_table(mabed.CLAIMS[0]).comparisons[2]
    assert (against_ts.p, against_ts.wins, against_ts.losses) == (pytest.approx(0.65, abs=0.005), 6, 3)
    (models,) = judge_own_table(palpant.CLAIMS[-1]).comparisons
    assert (models.wins, models.ties, models.losses) == (24, 6, 0)
    (domains,) = judge_own_table(dupont.CLAIMS[-1]).comparisons
    finished = np.array([row for row in dupont.DUPONT_1.values() if "x" not in row]).sum(axis=0)
    assert domains.effect == pytest.approx(1 - finished[3] / finished[2] / (finished[1] / finished[0]))

"""The papers' claims as the config states them: on planted runs, and on the papers' own tables."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from pipeline.grids.config import compose_request
from pipeline.report.forest import drawn_forest
from pipeline.report.judging import judge, judge_all
from pipeline.report.papers import PAPERS, dupont, linhares
from pipeline.report.verdicts import by_paper, claims_table, verdicts_table
from pipeline.report.wording import budget_text, described, reason
from solvers import InputError


@cache
def claims():
    return compose_request(["+grid=paper"]).config.claims


def planted(study, sides, count=20, noise=0.0, origin="synthetic", **common):
    """Each side is its labels, and under `factor` how much worse it is than the instance's size."""
    names = [f"{origin}{k}" for k in range(count)]
    base = {"study": study, "part": study, "origin": origin, "group": "g", "feasible": True, "objective_name": None}
    base |= dict.fromkeys(("instance", "case", "graph"), names) | {"cpu_seconds": 2.0} | common
    runs = pd.concat([pd.DataFrame(base | side) for side in sides], ignore_index=True)
    cost = np.tile(np.arange(10.0, 10 + count), len(sides)) * runs.factor
    cost *= np.random.default_rng(0).lognormal(0, noise, len(runs))
    return runs.assign(**dict.fromkeys(("objective", "blockings", "repairs", "dropped", "f1"), cost), f2=0, f3=0)


def deployments(factor, noise, **change):
    return planted("dynamic", [dupont.BASE | {"factor": 1}, dupont.BASE | change | {"factor": factor}], noise=noise)


def links(lns=1.0, **more):
    sides = [{"method": method, "factor": lns if method == "lns" else 2.0} for method in ("lns", "sa", "ts")]
    return planted("cumulative", sides, model="cumulative", work=12.0, **more)


def judged(key, runs):
    return next(one for one in judge_all(claims(), runs) if one.key == key)


@pytest.mark.parametrize(
    ("factor", "noise", "expected", "shown", "why"),
    [
        (1.25, 0, "supported", "20.0% fewer blockings (20.0% to 20.0% fewer)", "and more than published"),
        (1.05, 0, "supported", "4.8% fewer blockings", "but less than published"),
        (0.8, 0, "contradicted", "25.0% more blockings (25.0% to 25.0% more)", "The opposite holds"),
        (1.0, 0.02, "inconclusive", "% more to ", "The published effect is ruled out"),
    ],
)
def test_a_planted_effect_gets_its_verdict_in_plain_words(factor, noise, expected, shown, why):
    found = judged("avail", deployments(factor, noise, online="min-freq"))
    first = found.findings[0]
    assert found.verdict == expected and shown in described(first.ours, first.measure) and why in reason(found, first)


@pytest.mark.parametrize(
    ("factor", "noise", "expected"), [(0.9, 0.02, "supported"), (0.5, 0.05, "contradicted"), (0.9, 0.8, "inconclusive")]
)
def test_little_needs_an_interval_inside_the_margin(factor, noise, expected):
    assert judged("kernel", deployments(factor, noise, kernel="sol")).verdict == expected


def test_the_margins_are_the_gains_that_the_paper_calls_clear():
    gains = judged("avail", deployments(1, 0, online="min-freq")).findings
    assert [round(one.published.effect, 2) for one in gains] == [claims()[key].margin for key in ("kernel", "limit")]


def test_the_comparisons_of_a_claim_are_corrected_together():
    """Six wins of six give p = 2 / 64: below 0.05 alone, and above it for two."""
    found = judged("lns", links(count=6))
    assert (found.verdict, [one.ours.corrected for one in found.findings]) == ("inconclusive", [4 / 64] * 2)
    assert reason(found, found.findings[0]).endswith("chance (p = 0.062), though not alone (p = 0.031).")


def test_a_claim_needs_all_its_comparisons_and_falls_with_any():
    runs = links()
    assert judged("lns", runs).verdict == "supported"
    assert judged("lns", runs[runs.method != "ts"]).verdicts == ["supported", "inconclusive"]
    assert judged("lns", runs[runs.method != "ts"]).verdict == "inconclusive"
    assert judged("lns", runs.assign(objective=runs.objective.mask(runs.method == "ts", 1))).verdict == "contradicted"


def test_lns_against_our_additions_is_also_tested_against_ts():
    runs = links()
    runs = pd.concat([runs, runs[runs.method == "sa"].assign(method="sa-plus")], ignore_index=True)
    runs.loc[runs.method == "ts", "objective"] = 1
    assert judged("lns_against_additions", runs).verdicts == ["supported", "contradicted"]


def test_each_set_gets_its_own_verdict_and_the_synthetic_one_leads():
    sets = [links(3, origin="generated traffic"), links(), links(origin="synthetic, edited", group="own")]
    papers = by_paper(judge_all(claims(), pd.concat(sets, ignore_index=True)))
    assert [row[2:] for row in verdicts_table(papers, "b").rows] == [
        ["supported", "", "synthetic instances"],
        ["contradicted", "", "public networks"],
        ["supported", "", "your own networks"],
    ]
    assert [paper.leads for paper in papers] == [True, False, False]
    assert papers[1].sentence.startswith("none of its 1 claim carries over; our runs contradict “Large neighbourhood")
    assert claims_table(papers, "b").rows[0][:3] == [
        "Palpant et al. (2006)",
        "LNS beats SA (our design)",
        "wins 18, loses 5: net +43%",
    ]
    assert budget_text(papers[0].judged[0]) == "A run had 12 units of work; the sides took 2 to 2 CPU seconds."


def test_a_claim_links_to_the_table_of_its_own_set_when_the_first_set_has_no_claim():
    sets = [links().assign(method="auto"), links(origin="public")]
    (paper,) = by_paper(judge_all(claims(), pd.concat(sets, ignore_index=True)))
    assert paper.table_of(paper.claims[0], {"palpant-4", "palpant-4-public"}) == "palpant-4-public"


def test_the_forest_plot_is_not_cut_off_at_its_sides():
    picture = imread(io.BytesIO(drawn_forest(judged("lns", links()), "A long title " * 9)["png"]))
    assert picture.min() == 0 and (picture[:, [0, 1, -2, -1]] == 1).all()


def test_the_sum_leads_and_the_larger_is_another_reading():
    sides = [{"online": "min-freq", "combine": "sum", "factor": 2}]
    sides += [{"online": f"disp{k}", "combine": "sum", "factor": 1} for k in range(1, 7)]
    sides += [{"online": rule, "combine": "max", "factor": 3} for rule in linhares.COMBINING]
    runs = planted("availability", sides)
    (paper,) = by_paper(judge_all(claims(), runs))
    assert (paper.claims[0].verdict, paper.remark(paper.claims[0])) == ("supported", "contradicted in another reading")
    assert not [one for one in judge_all(claims(), runs[runs["combine"] == "sum"]) if one.claim.instead_of]


def test_a_broken_separation_outweighs_any_cost_unless_the_reading_says_otherwise():
    sides = [{"method": "gts", "factor": 2, "broken": 0}]
    sides += [{"method": name, "factor": 1, "broken": 1, "feasible": False} for name in ("gts-ncl", "gls", "ts")]
    runs = planted("traffic", sides)
    assert [judged(key, runs).verdict for key in ("gts", "gts_by_cost")] == ["supported", "contradicted"]


def published(key, table):
    runs = PAPERS[claims()[key].study].PUBLISHED[table].assign(cpu_seconds=0)
    return [finding.published for finding in judge(key, claims()[key], runs, "", "").findings]


def test_the_papers_own_tables_get_the_same_tests():
    assert published("lns", 0)[0].p == pytest.approx(0.011, abs=0.0005)
    assert [(c.wins, c.ties, c.losses) for c in published("models", 0)] == [(24, 6, 0)]
    # Against TS, the four instances on network B are two wins, one of them by a broken separation, and two losses.
    assert [(c.wins, c.ties, c.losses) for c in published("gts", 2)] == [(5, 0, 1), (6, 0, 0), (5, 1, 0)]
    finished = np.array([row for row in dupont.DUPONT_1.values() if "x" not in row]).sum(axis=0)
    expected = 1 - finished[3] / finished[2] / (finished[1] / finished[0])
    assert published("domains", 0)[0].effect == pytest.approx(expected)
    assert published("density", 0)[0].low > 0 and all(c.low > 0 for c in published("components", 0))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("claims.lns.test=wilcoxon", "test in claims.lns"),
        ("claims.lns.test=ratios", "cannot take 3 columns"),
        ("+claims.lns.margin=20", "a share between 0 and 1"),
        ("claims.lns_in_less_time.instead_of=lsn", "claims.lns_in_less_time.instead_of"),
        ("+claims.lns.magrin=0.1", "claims.lns.margin"),
    ],
)
def test_a_claim_that_cannot_be_judged_is_refused_before_any_run(override, message):
    with pytest.raises(InputError, match=message):
        compose_request(["+grid=cumulative", override])

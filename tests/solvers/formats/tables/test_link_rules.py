import pytest

import solvers
from solvers.formats.outputs import write_plan
from solvers.formats.tables.folder import write_folder
from tests.support.files import RULE_TABLES
from tests.support.mixed import as_mapping, mixed_links, plans_of, value_in, value_of
from tests.support.reading import read

CLEAN = {"a": 1, "b": (5, "V"), "c": 1, "d": (8, "H")}
PLAIN = {"links": "id,frequencies\na,1..9\nb,1..9\n", "constraints": "first,second,gap\na,b,2\n"}


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"c": 8}, {"at Hill, link c on 8 receives the product 2 x 5 - 1 of links b and a": 9}),
        ({"b": (2, "V"), "c": 5}, {"links a and b are 1 apart and crossed, and need at least 2": None}),
        ({"b": (4, "H"), "c": 9}, {"links a and b are 3 apart in one polarisation, and need at least 4": None}),
        ({"b": (9, "H")}, {"links b and d must be crossed": 2.5}),
        ({"d": (8, "V")}, {"links a and d must have the same polarisation": None}),
        ({"c": 7}, {"links a and c are 6 apart and may not have 6": 3}),
        ({"b": (3, "V")}, {"link a is on 1 while link b is on 3": None}),
        ({"b": (3, "V"), "c": 4}, {"link b is on 3 while link c is on 4": 7}),
        ({"d": (0.5, "H")}, {"link d is on 0.5": 4}),
        ({}, {"links b and c are 4 apart in one polarisation, and need at least 6 at level 0": 1}),
        ({"c": 9}, {"links c and d are 1 apart and crossed, and need at least 2 at level 1": 2}),
    ],
)
def test_each_row_means_what_the_manual_says(change, broken, tmp_path):
    network, said = read(tmp_path, RULE_TABLES)
    found = {v.message: v.cost for v in solvers.check(network, CLEAN | change).violations}
    assert said == "" and broken.items() <= found.items()
    assert not change or not broken.keys() & {v.message for v in solvers.check(network, CLEAN).violations}


@pytest.mark.parametrize("name", ["again", "again.xlsx"])
def test_generate_writes_the_same_network_and_a_plan_keeps_its_polarisations(name, tmp_path):
    network = read(tmp_path / "given", RULE_TABLES)[0]
    write_folder(tmp_path / name, network)
    again, said = read(tmp_path / name)
    assert (again.fingerprint(), said) == (network.fingerprint(), "")
    solution = solvers.solve(network, "dsatur")
    write_plan(file := tmp_path / name.replace("again", "plan"), network, solution.plan)
    assert solvers.check(again, file).violations == solution.score.violations and len(solution.polarisation) == 4


def test_written_networks_score_alike(tmp_path):
    for seed in range(12):
        write_folder(tmp_path / str(seed), network := mixed_links(seed))
        again = read(tmp_path / str(seed))[0]
        for plan in list(plans_of(network))[::37]:
            score = solvers.check(again, as_mapping(network, plan))
            assert value_in(score, "interference-only") == value_of(network, plan, "interference-only")


@pytest.mark.parametrize(
    ("cell", "distances"),
    [
        ("1 2 5 14", [1, 2, 5, 14]),
        ('"1,2,5,14"', [1, 2, 5, 14]),
        ("1-2; 14", [1, 2, 14]),
    ],
)
def test_a_row_may_forbid_several_distances(cell, distances, tmp_path):
    network, said = read(tmp_path, PLAIN | {"constraints": f"first,second,rule,gap\na,b,not,{cell}\n"})
    assert (network.pairs.distance.tolist(), said) == (distances, "")


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("links", "vertical", "circular", "links.csv, line 4, column polarisation: write H or V"),
        ("constraints", "a,b,,4", "a,b,exactly,4", "line 2, column crossed_gap: only the rule 'at least'"),
        ("constraints", "same polarisation,,", "same polarisation,3,", "line 4, column gap: .* has no gap"),
        ("constraints", "5..6", "x", "line 5, column gap: 'x' is not a number"),
        ("levels", "6,3", "3,6", "levels.csv, line 2, column gap_1: the gap rises from 3 to 6"),
        ("levels", "2,1", "2,", "line 2, column crossed_gap_1: the number is missing"),
        ("levels", "gap_0,gap_1,", "gap_0,gap_2,", "line 1: the columns of the levels must be gap_0 to gap_1"),
        ("penalties", "b,3,c,4", "b,3,c,", "penalties.csv, line 3, column other_frequency: the number is missing"),
        ("penalties", "b,3,c", "b,3,e", "line 3, column other: unknown link 'e'"),
        ("intermodulation", "TX", "both", "intermodulation.csv, line 3, column role: write sends or receives"),
        ("intermodulation", "Hill,c", "Hill,a", "line 4, column link: line 2 has this link at this site too"),
        ("intermodulation", "role", "kind", "line 1: no header with the columns site, link, role"),
    ],
)
def test_a_wrong_row_is_refused_by_its_line(table, old, new, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path, RULE_TABLES | {table: RULE_TABLES[table].replace(old, new, 1)})


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ({"links": "id,frequencies,polarisation\na,1..9,RHCP\nb,1..9,\n"}, "no rule depends on polarisation"),
        ({"penalties": "link,frequency\na,12\n"}, "line 2: link a cannot have 12, so this row has no effect"),
        ({"intermodulation": "site,link,role\nHill,a,sends\nHill,b,receives\n"}, "line 2: site Hill has no effect"),
    ],
)
def test_what_has_no_effect_is_named_and_leaves_the_network_as_it_was(more, warning, tmp_path):
    network, said = read(tmp_path / "more", PLAIN | more)
    assert warning in said and network.fingerprint() == read(tmp_path / "plain", PLAIN)[0].fingerprint()

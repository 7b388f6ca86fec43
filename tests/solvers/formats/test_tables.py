from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from pipeline.cli import main
from solvers.formats.csv_text import plan_csv
from solvers.formats.tables.folder import write_folder
from solvers.model.built_in import built_in
from solvers.model.scale import Scale
from tests.solvers.formats.saving import FORMS, NETWORKS, save, write_tables
from tests.support.instances import random_cells, random_links, random_scenario
from tests.support.reading import hearing


@pytest.fixture(scope="module", params=NETWORKS)
def clean(request, tmp_path_factory):
    instance = solvers.read(write_tables(tmp_path_factory.mktemp("clean"), NETWORKS[request.param]))
    return instance, solvers.solve(instance, work=0.05)


def without_points(instance):
    """An id that was saved as 142.0 stays so."""
    names = vars(instance).keys() & {"ids", "sites", "links"}
    return replace(instance, **{key: tuple(own.removesuffix(".0") for own in getattr(instance, key)) for key in names})


@pytest.mark.parametrize("form", FORMS)
def test_instances_and_plans_read_the_same_however_they_were_saved(clean, form, tmp_path):
    instance, solution = clean
    folder = write_tables(tmp_path / "réseau [1], (old)", NETWORKS[instance.family], **FORMS[form])
    with hearing() as said:
        assert without_points(solvers.read(folder)).fingerprint() == instance.fingerprint()
    assert bool(said) == (form in ("index and notes", "Windows code page"))
    (folder / "plan.csv").write_bytes(save(plan_csv(solution.plan), **FORMS[form]))
    with hearing():
        score = solvers.check(instance, folder / "plan.csv")
    assert score.feasible and score.interference == solution.score.interference


def test_plans_come_back_in_the_users_values_and_formulas_stay_text(clean, tmp_path):
    instance, solution = clean
    assert all(935 < value < 7513 for values in solution.plan.values() for value in values)
    assert "\n'=b," in plan_csv(solution.plan)
    assert not solvers.check(instance, {name: own for name, own in solution.plan.items() if name != "142"}).feasible
    write_folder(tmp_path / "again", instance)
    assert solvers.read(tmp_path / "again").fingerprint() == instance.fingerprint()


def test_decimal_gaps_and_weights_are_exact(tmp_path):
    tables = {
        "links": "id,frequencies\na,0.1\nb,0.3\nc,0.2\n",
        "constraints": "first,second,gap,weight\na,b,0.2,\na,c,0.15,0.1\nb,c,0.15,0.2\n",
    }
    score = solvers.solve(solvers.read(write_tables(tmp_path, tables)), work=0.01).score
    assert (score.objective, score.metrics["span"]) == (0.3, 0.2)
    assert score.violations[0].message == "links b and c are 0.1 apart and need at least 0.15"


@given(st.integers(0, 10**6), st.sampled_from([random_links, random_cells, random_scenario]), st.integers(0, 3))
@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
def test_round_trips(tmp_path_factory, seed, make, periods):
    instance = make(seed, periods=periods, channels=12) if make is random_cells else make(seed)
    if make is random_cells:  # in tables, a gap never replaces the co-site separation
        gaps = instance.relations.separation
        raised = instance.relations._replace(separation=np.where(gaps < 0, gaps, np.maximum(gaps, instance.co_site)))
        instance = replace(instance, relations=raised)
    write_folder(folder := tmp_path_factory.mktemp("trip"), instance)
    assert solvers.read(folder).fingerprint() == instance.fingerprint()


@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x2FF), min_size=1),
        min_size=5,
        max_size=5,
        unique=True,
    )
)
def test_any_names_survive(tmp_path_factory, names):
    network = replace(random_links(1), ids=tuple(f"{name}_" for name in names), scale=Scale())
    write_folder(folder := tmp_path_factory.mktemp("names"), network)
    assert solvers.read(folder).ids == network.ids


@pytest.mark.parametrize("name", ["fappg/25_0106", "scenarios/15", "traffic/B_63_2", "philadelphia/P1"])
def test_generate_writes_what_reads_back_the_same(name, tmp_path):
    assert main(["generate", name, str(tmp_path / "out")]) == 0
    read, made = solvers.read(tmp_path / "out"), built_in(name)
    assert (read.name, read.origin, read.fingerprint()) == (made.name, made.origin, made.fingerprint())
    assert main(["generate", name, str(tmp_path / "out")]) == 2


@pytest.mark.parametrize(
    "name", ["calma/graph07", "cost259/Swisscom.scen", "cost259/Tiny.scen", "geom/GEOM20.col", "rlfap-csp/var2-f24.txt"]
)
@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
def test_public_instances_survive_as_tables(data, name, tmp_path):
    write_folder(tmp_path, instance := solvers.read(data / name))
    assert solvers.read(tmp_path).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize(
    ("family", "table", "old", "new", "message"),
    [
        ("links", "links", "142,", "=b,", "links.csv, line 4, column id: '=b' is there twice"),
        ("links", "links", "7442.5 7456", "1..999999999999", "links.csv, line 3: more than the limit"),
        ("links", "links", "7442.5 7456", '"10,20"', "line 3, column frequencies: '10,20' is ambiguous"),
        ("links", "links", "7442.5 7456", "high", "line 3, column frequencies: 'high' is neither"),
        (
            "links",
            "constraints",
            "=b,142,10.5",
            "=c,142,NaN",
            "line 3, column first: unknown link '=c'\n.*line 3, column gap: 'NaN' is not",
        ),
        ("links", "constraints", "3.5", "-3.5", "line 2, column gap: -3.5 is negative"),
        ("links", "constraints", "3.5", '"1,500"', "line 2, column gap: '1,500' is ambiguous"),
        ("links", "constraints", "7,not,hard\n", "7,n", "line 4: the last row is short"),
        ("links", "constraints", "weight", "wieght", "Did you mean 'weight'"),
        ("links", "curves", "mask,14,0\n", "", "curves.csv, line 3: curve mask must end"),
        ("cells", "cells", "0.25,2", "0.25,4", "line 4, column demand: 4 carriers are needed, but only 3 fit"),
        (
            "cells",
            "cells",
            "0.25,2",
            "0.25,4000000000",
            "line 4, column demand: 4000000000 is not a whole number up to",
        ),
        ("cells", "relations", "0.25", "-0.25", "line 2, column adjacent_channel: -0.25 is negative"),
        ("cells", "traffic", "142,2,6\n", "", "traffic.csv, line 6: cell 142 has no traffic in period 2"),
        ("cells", "settings", "channel_spacing,0.2\n", "", "give their channel_spacing"),
        ("deployment", "links", "Hill,7", "Hill,Hill", "line 3, column second: link 142 goes from site Hill to itself"),
        ("deployment", "settings", "duplex,28\n", "", "it must give duplex"),
        ("deployment", "gaps", "142,7,", "142,Côte,", "line 2, column other_from: link 142 is not at site Côte"),
    ],
)
def test_what_is_wrong_is_named_with_file_line_and_column(family, table, old, new, message, tmp_path):
    write_tables(tmp_path, NETWORKS[family])
    (tmp_path / f"{table}.csv").write_text(NETWORKS[family][table].replace(old, new, 1))
    with pytest.raises(solvers.InputError, match=message):
        solvers.read(tmp_path)


def test_a_mistyped_table_is_not_silently_ignored(tmp_path):
    (write_tables(tmp_path, NETWORKS["cells"]) / "traffic.csv").rename(tmp_path / "trafic.csv")
    with pytest.raises(solvers.InputError, match=r"Did you mean traffic\.csv"):
        solvers.read(tmp_path)


def test_a_plan_never_replaces_a_table(tmp_path):
    folder = write_tables(tmp_path, NETWORKS["links"])
    assert main(["solve", str(folder), "--plan", str(folder / "links.csv")]) == 2

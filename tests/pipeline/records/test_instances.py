from dataclasses import replace

import numpy as np
import pytest

import solvers
from pipeline.grids import catalogue
from pipeline.records.instances import StoredInstances
from pipeline.records.store import Store
from tests.support.files import RULE_TABLES
from tests.support.program import ROOT
from tests.support.reading import written

SOME = ["fappg/03_0066", "scenarios/15", "traffic/B_63_2"]


def kept(instance, folder):
    with (store := Store(folder)).writing():
        StoredInstances(store).keep({instance.fingerprint(): instance}, [])
    return StoredInstances(store)


def assert_comes_back(instance, folder):
    again = kept(instance, folder).load(instance.fingerprint())
    assert (type(again), again.title, again.fingerprint()) == (type(instance), instance.title, instance.fingerprint())


@pytest.mark.parametrize("name", [*SOME, "philadelphia/P1"])
def test_a_generated_instance_comes_back_exactly_and_goes_by_its_own_name(name, tmp_path):
    instance = solvers.read(name)
    assert_comes_back(instance, tmp_path)
    assert catalogue.by_own_name(instance.name, 0, None).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize("family", ["links", "cells", "deployment"])
def test_tables_come_back_exactly(family, tmp_path):
    assert_comes_back(solvers.read(ROOT / "tests" / "fixtures" / "v1" / family), tmp_path)


def test_the_further_rules_of_links_come_back(tmp_path):
    assert_comes_back(solvers.read(written(tmp_path / "net", RULE_TABLES)), tmp_path)


def test_optional_fields_and_numpy_numbers_come_back(tmp_path):
    cells = solvers.read("philadelphia/P1")
    assert_comes_back(replace(cells, co_site=np.int32(2), azimuths=np.full(len(cells.ids), np.nan)), tmp_path)


@pytest.mark.parametrize("name", ["calma/scen06", "cost259/Swisscom", "bandwidth/GEOM20"])
def test_public_instances_come_back_exactly(name, data, tmp_path):
    assert_comes_back(catalogue.find(name, str(data))[0].load(), tmp_path)


def test_a_damaged_or_exchanged_file_is_refused(tmp_path):
    first, second = (solvers.read(f"philadelphia/P{k}") for k in (1, 2))
    instances = kept(first, tmp_path)
    content = instances.file(first.fingerprint()).read_bytes()
    for instance, data in ((first, content[:-20]), (second, content)):
        instances.file(instance.fingerprint()).write_bytes(data)
        with pytest.raises(solvers.InputError, match="damaged"):
            instances.load(instance.fingerprint())

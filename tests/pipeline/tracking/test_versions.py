"""No database is migrated, and no other series of a capped package is installed."""

import re
import sqlite3
import tomllib
from contextlib import closing

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from pipeline.tracking.database import database_uri
from tests.pipeline.sweeps import DRAWN, own_sweep, tracked
from tests.support.program import ROOT


def test_each_cap_allows_just_the_series_that_is_tested():
    from pipeline.tracking.schema import SERIES

    pinned = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text().lower(), re.M))
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    capped = {need.name: need.specifier for need in needs if "<" in str(need.specifier)}
    assert {"mlflow", "numba", "ray"} <= capped.keys() and pinned["mlflow"].startswith(f"{SERIES}.")
    for name, allowed in capped.items():
        major, minor = Version(pinned[name]).release[:2]
        tried = [f"{major}.{minor - 1}.99", pinned[name], f"{major}.{minor + 1}"]
        assert list(allowed.filter(tried)) == [pinned[name]], name


def test_private_names_are_imported_only_from_capped_packages():
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    capped = {need.name for need in needs if "<" in str(need.specifier)}
    sources = (file.read_text() for package in ("pipeline", "solvers") for file in (ROOT / package).rglob("*.py"))
    private = r"^ *(?:from|import) (\w+)(?:[\w.]*\.|[\w.]* import (?:[\w ,]* )?)_[a-z]"
    used = {package for source in sources for package in re.findall(private, source, re.M | re.I)}
    assert "ray" in used and used - {"pipeline", "solvers"} <= capped


@pytest.mark.parametrize(("revision", "said"), [("a8f7c2d654e9", "newer than 3.18"), ("451aebb31d03", "db upgrade")])
def test_a_database_of_another_version_is_left_alone_and_explained(launch, tmp_path, revision, said):
    (tmp_path / "out").mkdir()
    with closing(sqlite3.connect(file := tmp_path / "out" / "mlflow.db")) as database:
        database.execute("PRAGMA journal_mode=WAL")
        database.execute(f"CREATE TABLE alembic_version AS SELECT '{revision}' AS version_num")
    before = file.read_bytes()
    swept = launch(*own_sweep(tmp_path, DRAWN, mlflow=True))
    for printed in (swept, launch("track", "out", "--uri", database_uri(file), status=1)):
        assert said in printed and "catches up" not in printed and "freqlab ui" not in printed
    assert file.read_bytes() == before


def test_a_damaged_database_is_kept_and_once_renamed_makes_way(launch, tmp_path):
    launch(*own_sweep(tmp_path, DRAWN))
    (file := tmp_path / "out" / "mlflow.db").write_text("no database, but long enough to be taken for one")
    assert "is damaged" in launch("track", "out", status=1)
    kept = file.rename(file.with_name("mlflow.db-old"))
    launch("track", "out")
    assert len(tracked(tmp_path / "out")) == 1 and kept.exists()


@pytest.mark.parametrize("uri", ["null", "sqlite:///named.db"])
def test_an_untested_mlflow_makes_no_database(launch, tmp_path, monkeypatch, uri):
    monkeypatch.setattr("pipeline.tracking.schema.VERSION", "3.19.0")
    printed = launch(*own_sweep(tmp_path, DRAWN, mlflow=True), f"mlflow.uri={uri}")
    assert "MLflow 3.19.0 is installed" in printed and not list(tmp_path.rglob("*.db"))

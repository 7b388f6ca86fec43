import hashlib

import pytest

from pipeline.public import collections
from tests.support.files import write_calma
from tests.support.mirror import mirror
from tests.support.program import free_port


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It has two small networks under public names."""
    (served := tmp_path / "served" / "calma").mkdir(parents=True)
    files = [file for name in ("scen06", "scen07") for file in sorted(write_calma(served / name).iterdir())]
    names = [str(file.relative_to(served.parent)) for file in files]
    sums = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    sources = [collections.Source(n, "a/b", "c0", f"my data/{n}", own) for n, own in zip(names, sums, strict=True)]
    monkeypatch.setattr(collections, "sources", lambda: sources)
    with mirror(served.parent) as (address, asked):
        monkeypatch.setenv("FREQLAB_MIRROR", address)
        yield asked


def test_what_a_grid_lacks_is_named_and_once_fetched_is_found_without_a_path(server, launch):
    grid = "+grid=calma", "instances=calma/scen06", "~studies.calma_order", "~studies.calma_largest", "dry_run=true"
    for command in (grid, ("solve", "calma/scen06")):
        assert "`freqlab fetch calma`" in launch(*command, status=2)
    assert "must credit CELAR" in launch("fetch") and not server
    printed = launch("fetch", "calma/scen06")
    assert "must credit CELAR" in printed and "4/4 files" in printed
    assert "4 to compute" in launch(*grid) and "interference 10" in launch("solve", "calma/scen06", "--work", 0.1)
    assert "scen06" in launch("list", "instances")
    assert "4 files fetched to data, and 4 there already" in launch("fetch", "calma") and len(server) == 8


@pytest.mark.parametrize(
    ("damage", "message"), [(lambda f: f.write_text("1"), "another sum"), (lambda f: f.unlink(), "404")]
)
def test_an_instance_with_a_bad_file_does_not_appear_and_the_others_do(server, launch, tmp_path, damage, message):
    damage(tmp_path / "served" / "calma" / "scen06" / "var.txt")
    assert message in launch("fetch", "calma", "--data", "here", status=1)
    assert [path.name for path in (tmp_path / "here").glob("*/*")] == ["scen07"]


def test_a_file_of_the_users_is_never_replaced(server, launch, tmp_path):
    (tmp_path / "data" / "calma").mkdir(parents=True)
    own = write_calma(tmp_path / "data" / "calma" / "scen06", cst="mine") / "cst.txt"
    assert "cst.txt: this differs" in launch("fetch", "calma", status=2) and own.read_text() == "mine"


def test_a_wrong_name_and_a_dead_server_get_a_line(launch):
    dead = f"--mirror=http://127.0.0.1:{free_port()}"
    assert "Did you mean 'calma'" in launch("fetch", "calam", dead, status=2)
    assert "cannot reach" in launch("fetch", "roadef", dead, status=1)


def test_every_collection_has_terms_and_the_sums_are_those_of_the_public_files(data):
    assert {source.collection for source in collections.sources()} == collections.COLLECTIONS.keys()
    present = [source for source in collections.sources() if (data / source.file).exists()]
    assert present and all(hashlib.sha256((data / own.file).read_bytes()).hexdigest() == own.sha256 for own in present)

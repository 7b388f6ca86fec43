import pytest

from pipeline.records.merge import merge
from pipeline.records.store import Store, read_part
from solvers import InputError


def record(run_id, status="ok", when=0.0):
    return {"run_id": run_id, "status": status, "finished_at": when, "objective": when}


def test_a_run_is_read_once_and_success_beats_failure(tmp_path):
    store = Store(tmp_path)
    with store.writing():
        for row in (record("a", "failed", 1), record("a", "ok", 2), record("a", "ok", 3), record("a", "failed", 4)):
            store.append([row, record("b", "failed", row["finished_at"])])
        before = store.read(["objective"]).to_pylist()
        store.compact(at_least=2)
    assert {row["run_id"]: row["objective"] for row in before} == {"a": 2, "b": 4}
    assert (len(store.parts()), store.read(["objective"]).to_pylist(), store.finished()) == (1, before, {"a"})


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:40] + b"?" + data[41:]])
def test_a_damaged_part_is_named_and_set_aside(tmp_path, damage, capsys):
    store = Store(tmp_path)
    with store.writing():
        store.append([record("a")])
        store.append([record("b")])
    part = store.parts()[0]
    part.write_bytes(broken := damage(part.read_bytes()))
    store = Store(tmp_path)
    with store.writing():
        assert store.finished() == {"b"}
    assert part.name in capsys.readouterr().err
    assert [file.read_bytes() for file in (store.folder / "damaged").iterdir()] == [broken]


def test_a_second_writer_is_refused(tmp_path):
    with Store(tmp_path).writing(), pytest.raises(InputError, match="another sweep"), Store(tmp_path).writing():
        pass


def test_a_newer_format_is_refused_untouched(tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "store" / "format.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="format version 99"):
        Store(tmp_path)
    assert [file.name for file in tmp_path.rglob("*")] == ["store", "format.json"]


def test_a_compaction_that_cannot_write_loses_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("the disk is full")

    store = Store(tmp_path)
    with store.writing():
        for name in "abc":
            store.append([record(name)])
        monkeypatch.setattr("pipeline.records.store.write_atomically", full)
        with pytest.raises(OSError, match="full"):
            store.compact(at_least=2)
    assert Store(tmp_path).finished() == set("abc")


def test_merging_brings_a_success_for_a_failure_and_nothing_twice(tmp_path):
    source, target = Store(tmp_path / "from"), Store(tmp_path / "into")
    with source.writing(), target.writing():
        source.append([record("a"), record("b", "failed"), record("c", when=2), record("d")])
        target.append([record("a", "failed"), record("b"), record("c", when=5)])
        assert (merge(source, target), merge(source, target)) == (1, 0)
    assert {row["run_id"]: row["objective"] for row in target.read(["objective"]).to_pylist()} == {
        "a": 0,
        "b": 0,
        "c": 5,
        "d": 0,
    }
    assert (target.finished(), sum(len(read_part(part)) for part in target.parts())) == (set("abcd"), 5)

import os
import stat

import pytest

import solvers
from pipeline.cli import main
from solvers.formats.files import write_atomically
from tests.support.reading import hearing, written

NAMES = {
    "cp1250": ["Łódź", "Kraków", "Gdańsk"],
    "cp1251": ["Бор", "Бой", "Дол"],
    "cp1252": ["Süd", "Côte", "Peña"],
    "cp1253": ["Αθήνα", "Πάτρα", "Βόλος"],
    "cp932": ["東京", "大阪", "名古屋"],
    "cp949": ["서울", "부산", "대구"],
    "gbk": ["北京", "上海", "广州"],
}


def saved(folder, names, encoding):
    written(folder, {"relations": "cell,other,gap\n"})
    rows = "".join(f"{name}1,{name},1,1..9\n" for name in names)
    (folder / "cells.csv").write_bytes(f"id,site,demand,frequencies\n{rows}".encode(encoding))
    return folder


@pytest.mark.parametrize("encoding", NAMES)
def test_a_code_page_is_read_and_named(encoding, tmp_path):
    with hearing() as said:
        assert list(solvers.read(saved(tmp_path, NAMES[encoding], encoding)).sites) == NAMES[encoding]
    assert {encoding[-3:] in text.lower() and "--encoding" in text for text in said} == {True}


def test_a_named_encoding_wins_and_leaves_our_own_plans_alone(tmp_path, capsys):
    names, plan = NAMES["cp1251"], str(tmp_path / "plan.csv")
    folder = str(saved(tmp_path / "net", names, "koi8-r"))
    assert list(solvers.read(folder, encoding="koi8-r").sites) == names
    assert main(["solve", folder, "--encoding", "koi8-r", "--work=0.01", "--plan", plan]) == 0
    assert main(["check", folder, plan, "--encoding", "koi8-r"]) == 0 and "warning" not in capsys.readouterr().err
    assert main(["check", folder, plan, "--encoding", "klingon"]) == 2 and "unknown encoding" in capsys.readouterr().err


def test_a_save_follows_a_link_and_keeps_the_mode(tmp_path):
    (shared := tmp_path / "shared").write_text("old")
    shared.chmod(0o640)
    (link := tmp_path / "link").symlink_to("shared")
    write_atomically(link, "new")
    assert (link.is_symlink(), shared.read_text(), stat.S_IMODE(shared.stat().st_mode)) == (True, "new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, "plan")
        assert (reader.read(), pipe.is_fifo()) == (b"plan", True)

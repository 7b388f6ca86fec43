import pytest

import solvers
from tests.solvers.formats.fuzzing import samples, survives


def test_damaged_files_give_a_result_or_our_own_error(tmp_path):
    for name, (files, read) in samples(tmp_path).items():
        accepted = sum(survives(files, read, seed) for seed in range(150))
        assert 0 < accepted < 150, name


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.col", "p band 4000000000 1\ne 1 2 1\n", "line 1: the number of vertices must be between"),
        ("a.col", "p band 3 4000000000\ne 1 2 1\n", "line 2: the file has 1 of 4000000000 edges"),
        ("dom1.txt", "4000000000\n0 1 5\n", "line 2: the file announces 4000000000 records"),
    ],
)
def test_a_header_that_announces_billions_is_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(solvers.InputError, match=message):
        solvers.read(tmp_path / name)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "links.csv").open("wb") as file:
        file.truncate(2**33)
    with pytest.raises(solvers.InputError, match="larger than the limit"):
        solvers.read(tmp_path)

import pytest

import solvers
from pipeline.cli import main
from solvers.formats.detect import read_plan
from solvers.formats.outputs import write_plan
from solvers.formats.roadef import SearchSummary
from tests.support.files import ROADEF_PLAN, ROADEF_TEXT
from tests.support.reading import read

BEST = {"1": (10, "H"), "2": (50, "V"), "3": (30, "H")}


def network_of(folder, text=ROADEF_TEXT, encoding="utf-8"):
    (folder / "three.in").write_bytes(text.encode(encoding))
    return read(folder / "three.in")


def criteria(score):
    return tuple(score.metrics[name] for name in ("level", "level_violations", "lower_violations"))


def test_each_record_means_what_the_challenge_says(tmp_path):
    network, said = network_of(tmp_path)
    assert (criteria(solvers.check(network, BEST)), said) == ((5, 1, 7), "")
    assert criteria(solvers.check(network, BEST | {"2": (50, "H")})) == (11, 1, 15)
    for change, message in [
        ({"1": (10, "V"), "3": (30, "V")}, "link 1 must have the polarisation H"),
        ({"3": (30, "V")}, "links 1 and 3 must have the same polarisation"),
        ({"3": (50, "H")}, "links 2 and 3 are 0 apart and may not have 0"),
        ({"2": (10, "V")}, "links 1 and 2 are 0 apart and need exactly 40"),
        ({"2": 50}, "link 2 has no polarisation"),
    ]:
        assert [v.message for v in solvers.check(network, BEST | change).violations if v.cost is None] == [message]
    assert solvers.check(network, BEST | {"1": 10}).feasible


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ROADEF_TEXT.replace("\n", "\r\n"), "utf-16"),
        (ROADEF_TEXT.replace(" ", ";").replace("\n", ";;\n\n").lower(), "utf-8-sig"),
        ("# three paths\n" + ROADEF_TEXT.replace("P E 0", "P E").replace("CD 2 3", "CD 3 2").rstrip(), "utf-8"),
    ],
)
def test_a_file_is_read_as_people_save_it(text, encoding, tmp_path):
    network, said = network_of(tmp_path, text, encoding)
    assert (network.fingerprint(), said) == (network_of(tmp_path)[0].fingerprint(), "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROADEF_TEXT[:-9], "line 13: expected 'CD path path, and 11 gaps'; is the file cut off"),
        (ROADEF_TEXT[: ROADEF_TEXT.index("CD 2 3")], "line 12: this line CE has no line CD .* cut off"),
        (ROADEF_TEXT[: ROADEF_TEXT.index("TR")], "line 3: the file ends without any path"),
        (ROADEF_TEXT.replace("TR 3 0", "TR 3 1"), "line 6: no line DM gives domain 1"),
        (ROADEF_TEXT.replace("TR 3", "TR 2"), "line 6: path 2 is there twice"),
        (ROADEF_TEXT.replace("TR 3 0 0", "TR 3 0 2"), "line 6: a polarisation must be between -1 and 1"),
        (ROADEF_TEXT.replace("CI 2 3", "CI 2 4"), "line 8: no line TR defines path 4"),
        (ROADEF_TEXT.replace("F I", "F X"), "line 8: expected 'CI path path"),
        (ROADEF_TEXT.replace("45 45 30", "45 46 30"), "line 10: the gap rises from 45 to 46 at level 1"),
        (ROADEF_TEXT + "XX 1\n", "line 14: a line must begin with"),
    ],
)
def test_a_cut_off_or_inconsistent_file_is_refused_by_its_line(text, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        network_of(tmp_path, text)


def test_the_header_is_padded_and_claims_what_was_proved(tmp_path):
    network, file = network_of(tmp_path)[0], tmp_path / "plan.out"
    solution = solvers.solve(network, work=3)
    header = "RP %2d %1d %5d %5d %9d %1d %5d %5d %9d %1d %5d %5d %5d"
    found = [(1.2, solution.bound + 1), (4.0, solution.bound)]
    for bound, proofs in ((solution.bound, (1, 1, 1)), (solution.bound - 1, (1, 1, 0)), (None, (0, 0, 0))):
        write_plan(file, network, solution.plan, SearchSummary(bound, 9.0, found))
        criteria = zip((5, 1, 7), proofs, (1, 1, 4), (9 if own else 99999 for own in proofs), strict=True)
        assert file.read_text().splitlines()[0] == header % (*(value for own in criteria for value in own), 9)
    (tmp_path / "net.in").write_text(ROADEF_TEXT)
    assert main(["solve", str(tmp_path / "net.in"), "--work=3", "--plan", str(file)]) == 0
    assert file.read_text().split()[2:13:4] == ["1", "1", "1"]


def test_the_challenges_plans_are_read_and_written(tmp_path):
    network, file = network_of(tmp_path)[0], tmp_path / "plan.out"
    file.write_text(ROADEF_PLAN)
    plan = read_plan(file, network)
    assert (plan, plan.polarisation) == ({"1": [10], "2": [50], "3": [30]}, {"1": "H", "2": "V", "3": "H"})
    write_plan(file, network, plan)
    header, *rows = map(str.split, file.read_text().splitlines())
    assert (header[0], header[1:12:4], rows) == ("RP", ["5", "1", "7"], [*map(str.split, ROADEF_PLAN.splitlines()[1:])])
    for text, message in [
        (ROADEF_PLAN[:-3], "line 4: expected 'AL path frequency polarisation'; is the file cut off"),
        (ROADEF_PLAN.replace("50 1", "50 0"), "line 3: a polarisation must be -1 or 1"),
        (ROADEF_PLAN.replace("AL 2", "AL 9"), "line 3: the instance has no path 9"),
    ]:
        file.write_text(text)
        with pytest.raises(solvers.InputError, match=message):
            solvers.check(network, file)


@pytest.mark.parametrize(("name", "best"), [("exemple1", (3, 1, 3)), ("exemple2", (7, 1, 11))])
def test_the_examples_reach_their_best_known_scores_with_proof(name, best, data):
    solution = solvers.solve(solvers.read(data / "roadef" / f"{name}.in"), work=5)
    assert (criteria(solution.score), solution.verdict, solution.score.metrics["level_proved"]) == (
        best,
        "optimal",
        True,
    )


def test_the_first_network_of_the_challenge_reaches_its_least_level(data):
    solution = solvers.solve(solvers.read(data / "roadef/fapp01_0200.in"), work=2.2)
    assert (solution.score.metrics["level"], solution.score.metrics["level_proved"]) == (4, True)
    assert solution.verdict == "best found"

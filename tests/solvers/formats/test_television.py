from dataclasses import replace

import pytest

import solvers
from tests.support.files import FCC_FILES
from tests.support.reading import read

PAIRS = "Interference_Paired.csv"


def forbidden(network):
    rows = zip(*(column.tolist() for column in network.penalties.columns[1:]), strict=True)
    return sorted((network.ids[a], f, network.ids[b], g) for a, f, b, g in rows)


def test_a_pair_counts_once_and_only_on_channels_that_its_stations_have(tmp_path):
    network, said = read(tmp_path, FCC_FILES)
    assert forbidden(network) == [("87", 6, "1005", 6), ("87", 6, "33", 6), ("87", 7, "1005", 8), ("87", 7, "33", 7)]
    assert (said, network.domain(1).tolist()) == ("", [6, 7, 8])
    assert solvers.read(tmp_path / PAIRS).fingerprint() == network.fingerprint()
    (violation,) = solvers.check(network, {"87": 7, "1005": 8, "33": 6}).violations
    assert (violation.message, violation.cost) == ("link 87 is on 7 while link 1005 is on 8", None)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: "\ufeff" + text.replace(",", ";").replace("\n", ";;;\r\n"),
        lambda text: "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n\n" for line in text.splitlines()),
        lambda text: text.replace(",", "\t").replace("7", "7.0").replace("1005", "1,005").lower().rstrip(),
    ],
)
def test_the_files_are_read_as_people_save_them(saved, tmp_path):
    network, said = read(tmp_path / "saved", {name.lower(): saved(text) for name, text in FCC_FILES.items()})
    assert (network.fingerprint(), said) == (read(tmp_path / "plain", FCC_FILES)[0].fingerprint(), "")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Domain.csv", "33,6,7\n", "33", "Domain.csv, line 3: expected 'DOMAIN,station,channel,...'; is the file cut"),
        ("Domain.csv", "DOMAIN,33", "DOMAIN,87", "Domain.csv, line 3: station 87 is there twice"),
        ("Domain.csv", "DOMAIN,33,6,7\n", "", "Paired.csv, line 1: station 33 is not in Domain.csv"),
        ("Domain.csv", "33,6,7\n", "33,6,7,1", "line 3: the channels rise but end with 1; is the file cut off"),
        (PAIRS, "CO,6,6,87,1005", "C0,6,6,87,1005", "line 1: the type must be CO"),
        ("Domain.csv", "7,8", "7,x", "line 2: a channel must be a whole number"),
        (PAIRS, "7,33,87\n", "7,33", "line 9: expected 'type,channel,channel,station,peer,...'; is the file cut off"),
        (PAIRS, "ADJ+1,7,8", "ADJ+1,7,6", r"line 3: ADJ\+1 of channel 7 is channel 8, not 6"),
        (PAIRS, "CO,7,7,87,33", "CO,7,7,87,87", "line 2: station 87 is among its own peers"),
        (PAIRS, "CO,7,7,87,33", "XO,7,7,87,33", "line 2: the type must be CO"),
    ],
)
def test_a_cut_off_or_inconsistent_file_is_refused_by_its_line(name, old, new, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path, FCC_FILES | {name: FCC_FILES[name].replace(old, new)})


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(solvers.InputError, match=f"{PAIRS} is missing"):
        read(tmp_path, {"Domain.csv": FCC_FILES["Domain.csv"]})


def test_pairs_from_one_side_only_hold_and_tell_of_a_cut(tmp_path):
    network, said = read(tmp_path, FCC_FILES | {PAIRS: FCC_FILES[PAIRS].replace("CO,6,6,1005,87\n", "")})
    assert len(network.penalties) == 4 and "line 1: 1 pairs are listed from one side only" in said
    rows = [f"CO,6,6,{a},{','.join(str(b) for b in range(9) if b != a)}\n" for a in range(9)]
    files = {"Domain.csv": "".join(f"DOMAIN,{k},6\n" for k in range(9)), PAIRS: "".join(rows[:-1])}
    with pytest.raises(solvers.InputError, match="line 8: the file seems to be cut off: 8 pairs"):
        read(tmp_path, files)


def test_a_crowded_band_is_refuted_by_its_stations_and_serves_45(data):
    network = solvers.read(data / "television/post-seed87-st50-ch15")
    (line,) = solvers.solve(network, work=10).conflict
    named = line.partition("links: ")[2].split(", ")
    assert 2 < len(named) < 25 and set(named) <= set(network.ids)
    assert solvers.solve(network, objective="service", work=1.5).score.objective == 45


def test_repacking_clears_the_top_of_the_band_and_moves_few(data):
    network = solvers.read(data / "television/post-seed87-st50-ch30")
    packed = solvers.solve(network, objective="largest", work=0.5)
    assert packed.score.objective == 25
    without = replace(network, domains=tuple(own[own != 20] for own in network.domains))
    kept = solvers.solve(without, keep=solvers.solve(network, objective="interference-only"), work=2).kept
    assert 0 < len(kept.changes) == kept.least_changes
    assert solvers.solve(
        solvers.read(data / "television/post-seed1328-st200"), objective="interference-only", work=2
    ).score.feasible

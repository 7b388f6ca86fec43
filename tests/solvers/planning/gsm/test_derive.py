import json
import math
import re
from dataclasses import fields
from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod
from scipy.special import ndtr

import solvers
from pipeline.cli import main
from solvers.formats.sheets.places import flat_places
from solvers.planning.assumptions import Assumptions, flag_of
from solvers.planning.gsm.derive import derive
from solvers.planning.propagation import Antennas, path_loss
from tests.solvers.formats.saving import FORMS, PLANNERS, write_tables, write_workbook
from tests.support.program import ROOT
from tests.support.reading import hearing, relations_of, written

EARTH = Geod(ellps="WGS84")
HEADER = "Site,Cell,Latitude,Longitude,Azimuth,TRX"
TOWN = [(1.1 * (k % 3) + 0.13 * k, 1.3 * (k // 3) - 0.07 * k) for k in range(9)]


def derived(folder, files, band="1..40", **assumed):
    with hearing() as said:
        result = derive(written(folder, files), band, Assumptions(**assumed))
    return result.network, "\n".join(said)


def on_globe(east, north, latitude, longitude):
    """So many km along the great circle that leaves a place in that direction."""
    end = EARTH.fwd(longitude, latitude, math.degrees(math.atan2(east, north)), 1000 * math.hypot(east, north))
    return f"{end[1]:.7f},{end[0]:.7f}"


def town(latitude=51, longitude=4):
    places = [on_globe(*place, latitude, longitude) for place in TOWN]
    rows = (f"S{k},{'ABCDEFGHI'[k]}{s},{at},{13 * k + 120 * s},1" for k, at in enumerate(places) for s in range(3))
    return "\n".join([HEADER, *rows, ""])


def pair(more="", first="", second=""):
    """Two antennas that send all round, 2 km apart."""
    rows = f"N,A,{on_globe(0, 0, 51, 4)},omni,1{first}\nS,B,{on_globe(2, 0, 51, 4)},omni,2{second}\n"
    return f"{HEADER}{more}\n{rows}"


def damages(network):
    matrix = np.zeros((len(network.ids), len(network.ids), 2))
    matrix[network.relations.victim, network.relations.other] = network.relations.damage[:, 0]
    return matrix


def test_two_cells_agree_with_the_calculation_by_hand(tmp_path):
    """The calculation is that of docs/estimate.md."""
    reach, k = 10 ** ((43 + 11 + 95 - 126.40) / 35.22), 10 ** (9 / 35.22)
    served = math.pi * reach**2 - (reach**2 * math.acos(1 / reach) - math.sqrt(reach**2 - 1))
    share = 1 - math.pi * (2 * k / (k**2 - 1)) ** 2 / served
    assert share == pytest.approx(0.792, abs=5e-4)
    network, said = derived(tmp_path, {"cells": pair()}, shadowing=0)
    wanted = (None, True, pytest.approx(share, abs=1e-3), 0)
    assert (relations_of(network), said) == ({"AB": wanted, "BA": wanted}, "")


@pytest.mark.parametrize(
    ("mhz", "environment", "loss"),
    [(900, "urban", 126.40), (900, "suburban", 116.46), (900, "rural", 97.90), (1800, "urban", 136.20)],
)
def test_the_loss_over_a_kilometre_is_hatas(mhz, environment, loss):
    assert path_loss(mhz, np.array(30), Assumptions(environment=environment)) == pytest.approx((loss, 35.22), abs=0.01)


def towards_the_east(tilt):
    """An antenna 100 m above the phones."""
    return Antennas(np.zeros((1, 2)), *np.array([[0, 90, 60, tilt, 0.1, 0, 35]]).T, 20)


def test_a_sector_is_3_db_down_at_half_its_beam_and_no_more_than_20_behind():
    points = np.array([(1, 0), (math.sqrt(0.75), 0.5), (math.sqrt(0.75), -0.5), (-1, 0), (10, 0)])
    assert towards_the_east(np.nan).levels(points, np.array([0]))[:, 0] == pytest.approx([0, -3, -3, -20, -35])


def test_a_tilted_beam_is_3_db_down_at_5_degrees_from_its_middle():
    km = 0.1 / np.tan(np.radians([8, 3, 13, 40]))
    points, antenna, first = np.column_stack([km, 0 * km]), towards_the_east(8), np.array([0])
    assert (levels := antenna.levels(points, first)[:, 0]) + 35 * np.log10(km) == pytest.approx(
        [0, -3, -3, -20], abs=1e-3
    )
    assert antenna.levels(points[1:2], first, within=km[1] - km[2])[0, 0] >= levels[:3].max()


@pytest.mark.parametrize("shadowing", [0, 6])
def test_tiles_give_what_one_plain_grid_gives(shadowing, tmp_path):
    network, _ = derived(tmp_path, {"cells": town()}, shadowing=shadowing, reach=2)
    steps = np.arange(-4, 4, 0.02)
    offsets = (steps[:, None] + 1j * steps).reshape(-1, 1) - network.positions @ (1, 1j)
    offsets = offsets[abs(offsets).min(axis=1) <= 2]
    aside = np.angle(offsets * np.exp(1j * np.radians(network.azimuths - 90)), deg=True)
    levels = -35.22 * np.log10(abs(offsets)) - np.minimum(12 * (aside / 65) ** 2, 20)
    ratios, server = levels.max(axis=1, keepdims=True) - levels, levels.argmax(axis=1)
    for kind, needed in enumerate((9, -9)):
        disturbed = ndtr((needed - ratios) / (shadowing * math.sqrt(2))) if shadowing else ratios < needed
        shares = np.array([disturbed[server == cell].mean(axis=0) for cell in range(27)]) * (1 - np.eye(27))
        assert damages(network)[..., kind] == pytest.approx(shares, abs=0.025)
    assert damages(network)[..., 1].any() == bool(shadowing)


@pytest.mark.parametrize("place", [(60, 4), (-55, 100), (20, 179.99)])
def test_the_same_layout_has_the_same_damage_anywhere_on_earth(place, tmp_path):
    there, at_the_equator = (derived(tmp_path, {"cells": town(*own)})[0] for own in (place, (0, 20)))
    assert damages(there).max() > 0.3
    assert damages(there) == pytest.approx(damages(at_the_equator), abs=0.005)


def test_places_are_kilometres_east_and_north_and_azimuths_follow_the_maps_north(tmp_path):
    network, _ = derived(tmp_path, {"cells": town()}, resolution=4)
    assert network.positions[::3] - network.positions[0] == pytest.approx(np.array(TOWN), abs=0.002)
    network, _ = derived(tmp_path, {"cells": f"{HEADER}\nW,A,60,8,0,1\nE,B,60,12,0,1\n"}, resolution=4)
    assert network.azimuths.tolist() == [1.7, 358.3], "meridians meet at the pole"


def test_with_traffic_the_damage_is_a_carriers_share_of_it(tmp_path):
    files = {"cells": pair(",Traffic", ",3", ",10")}
    by_traffic, by_area = (derived(tmp_path, files, damage=own)[0] for own in ("traffic", "area"))
    assert by_traffic.relations.damage[:, 0, 0] / by_area.relations.damage[:, 0, 0] == pytest.approx([3, 5], rel=1e-4)
    assert by_traffic.traffic.tolist() == [[3], [10]]


@pytest.mark.parametrize(
    ("more", "first", "second"),
    [
        (",Power (W)", ",19.953", ",1.9953"),
        (",Power", ",13 dBW", ",33 dBm"),
        (",EIRP (dBm)", ",54", ",44"),
        (",Power (dBm),Height (ft)", ",,98.425", ",33,"),
    ],
)
def test_powers_and_heights_may_be_in_any_unit(more, first, second, tmp_path):
    wanted = damages(derived(tmp_path, {"cells": pair(",Power (dBm)", ",43", ",33")})[0])
    network, said = derived(tmp_path, {"cells": pair(more, first, second)})
    assert (damages(network), said) == (pytest.approx(wanted, abs=1e-3), "")
    assert wanted[1, 0, 0] > wanted[0, 1, 0]


def test_without_a_list_neighbours_are_the_cells_whose_areas_touch(tmp_path):
    rows = "".join(
        f"{name},{name},{on_globe(0, km, 51, 4)},omni,1\n" for name, km in zip("ABCD", (0, 2, 4, 40), strict=True)
    )
    network, _ = derived(tmp_path, {"cells": f"{HEADER}\n{rows}"})
    assert {pair for pair, own in relations_of(network).items() if own[1]} == {"AB", "BA", "BC", "CB"}
    assert (network.handover, network.co_site, network.co_cell.tolist()) == ((2, 1, 1, 1), 2, [3] * 4)


def test_a_list_decides_the_neighbours_and_its_counts_give_adjacent_damage(tmp_path):
    files = {"cells": town(), "ho": 'Source,Target,Handovers\nA0,I2,"1,200"\nA0,B1,400\nA0,Abroad,9\n'}
    network, said = derived(tmp_path, files, shadowing=0)
    listed = {pair: own[3] for pair, own in relations_of(network).items() if own[1]}
    assert listed == {"A0I2": 0.075, "A0B1": 0.025} and "line 4: there is no cell 'Abroad'" in said
    assert derived(tmp_path, files, least_handovers=500)[0].relations.handover.sum() == 1


def swapped(sheet, lines=slice(1, None)):
    rows = sheet.splitlines(keepends=True)
    rows[lines] = [re.sub(r"^(\w+,\w+),([^,]+),([^,]+)", r"\1,\3,\2", row) for row in rows[lines]]
    return "".join(rows)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (swapped(town(), slice(4, 5)), "line 5: .* km from the other sites.* swapped"),
        (swapped(town(35, 139)), "line 2: '139.0+' is no latitude .* swapped"),
        (town().replace("A0,51.0000000,4.0000000", "A0,0,0"), "line 2: .* does 0, 0 stand for an unknown place"),
        (town().replace("A0,51.0000000,4.0", "A0,51.0000000,-4.0"), "line 2: .* is a sign lost"),
        (town().replace("A0,51.0000000,4.0", "A0,51.0000000,404.0"), "line 2: '404.0+' is no longitude"),
        (town().replace(",120,", ",420,"), "line 3, column azimuth: '420' is neither omni nor a direction"),
        (town().replace("A1", "A0"), "line 3, column Cell: 'A0' is there twice"),
        (town().replace(",0,1", ",0,30"), "line 2: 30 carriers are needed, but only 14 fit"),
        (town().replace("TRX", "Owner"), "Found: Site, Cell, .* Missing: TRX, or BCCH and TCH"),
        (town().replace("Longitude", "Owner"), "Found: Site, Cell, .* Missing: longitude"),
        (town().replace("Latitude,Longitude", "y,x"), "is 'x' in degrees, metres or kilometres"),
    ],
    ids=lambda text: text[-24:] if "\n" not in text else "",
)
def test_an_impossible_sheet_is_refused_with_its_line(sheet, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        derived(tmp_path, {"cells": sheet})


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        *((swapped(town(*place)), "where hardly anyone lives") for place in [(51, 4), (41, -74), (19, 73)]),
        (town(51, -0.6) + "Far,X,51,0.6,0,1\n", "line 29: 51, 0.6 is 8. km from the other sites.*is a sign lost"),
        (town() + "Far,X,52,4,0,1\n", "line 29: 52, 4 is 110 km from the other sites.*is that right"),
        (town() + "S0,X,51.1,4,0,1\n", "line 29: this cell is 11.1 km from the one in line 2, on the same site"),
    ],
    ids=lambda text: text[-24:] if "\n" not in text else "",
)
def test_an_unlikely_place_is_refused_until_it_is_confirmed(sheet, message, tmp_path, capsys):
    command = ["derive", str(written(tmp_path / "in", {"cells": sheet})), str(tmp_path / "out"), "--frequencies=9"]
    assert main(command) == 2 and re.search(f"{message}.* --coordinates-checked", capsys.readouterr().err)
    assert main([*command, "--resolution=4", "--coordinates-checked"]) == 0


@pytest.mark.parametrize("latitude", [0, 45, 70])
def test_distances_are_true_to_a_fifth_of_a_percent(latitude):
    places = [(0, 0), *((500 * math.sin(k * math.pi / 4), 500 * math.cos(k * math.pi / 4)) for k in range(8))]
    degrees = np.array(
        [on_globe(x + step, y + step, latitude, 9).split(",") for x, y in places for step in (0, 1)], float
    )
    flat = flat_places(degrees)
    for a, b in combinations(range(len(flat)), 2):
        assert math.dist(flat[a], flat[b]) == pytest.approx(
            EARTH.inv(*degrees[a, ::-1], *degrees[b, ::-1])[2] / 1000, rel=0.002
        )


def test_the_neighbours_give_a_swap_away_anywhere(tmp_path):
    touching = relations_of(derived(tmp_path, {"cells": town(20, 30)}, resolution=6)[0])
    listed = "Source,Target\n" + "".join(f"{pair[:2]},{pair[2:]}\n" for pair, own in touching.items() if own[1])
    assert derived(tmp_path, {"cells": town(20, 30), "neighbours": listed}, resolution=6)[1] == ""
    with pytest.raises(solvers.InputError, match="if the two coordinates were swapped"):
        derived(tmp_path, {"cells": swapped(town(20, 30))}, resolution=6)


def test_a_sheet_saved_from_merged_cells_or_in_metres_gives_the_same_network(tmp_path):
    network, _ = derived(tmp_path, {"cells": town()})
    merged = re.sub(r"^S\d,(\w[12]),[^,]+,[^,]+", r",\1,,", town(), flags=re.M)
    assert derived(tmp_path, {"cells": merged})[0].fingerprint() == network.fingerprint()
    rows = zip(network.sites, network.ids, 1000 * network.positions + 5e5, network.azimuths, strict=True)
    flat = "".join(f"{site},{name},{x},{y},{azimuth},1\n" for site, name, (x, y), azimuth in rows)
    in_metres, _ = derived(tmp_path, {"cells": f"Site,Cell,Easting,Northing,Azimuth,TRX\n{flat}"})
    assert damages(in_metres) == pytest.approx(damages(network), abs=0.01)


def test_a_merged_height_holds_for_all_the_sectors_of_its_site(tmp_path):
    sheet = f"{HEADER},Height\nN,A,51,4,0,1,55\n,B,,,120,1,\n,C,,,240,1,20\nS,D,51.1,4,0,1,\n"
    with hearing():
        cells = derive(written(tmp_path, {"cells": sheet}), "9", Assumptions(resolution=4)).cells
    assert cells.heights.tolist() == [55, 55, 20, 30]


@pytest.mark.parametrize(
    ("channels", "band", "demand", "warning"),
    [
        ("10,0", "1..30", 1, "line 2: a 0 is read as no carrier"),
        ("10,0", "0..30", 2, "^$"),
        ("600,0", "0..30 600..610", 1, "line 2: a 0 is read as no carrier"),
        ("40,50", "1..30", 2, "line 2: today's channel 40 is not in the band"),
    ],
)
def test_todays_channels_that_may_mean_something_else_are_named(channels, band, demand, warning, tmp_path):
    sheet = f"Cell,Latitude,Longitude,Azimuth,BCCH,TCH\nA,51,4,0,{channels}\nB,51.01,4,0,12,20\n"
    network, said = derived(tmp_path, {"cells": sheet}, band, resolution=4)
    assert network.demand.tolist() == [demand, 2] and re.search(warning, said)


@pytest.mark.parametrize("form", FORMS)
def test_a_sheet_gives_the_same_however_it_was_saved(form, tmp_path):
    def outcome(path):
        with hearing():
            result = derive(path, None, Assumptions(resolution=6))
        network = result.network
        return damages(network).tolist(), network.relations.handover.tolist(), list(result.cells.today.values())

    wanted = outcome(write_workbook(tmp_path / "sheet.xlsx", PLANNERS))
    assert outcome(write_tables(tmp_path / "saved", PLANNERS, **FORMS[form])) == wanted
    assert wanted[2] == [[12, 18], [15], [12, 21]]


def test_every_assumption_is_a_flag_and_is_printed_with_the_caveat(tmp_path, capsys):
    sheet = str(written(tmp_path / "sheet", {"cells": pair()}))
    assert main(["derive", sheet, str(tmp_path / "a"), "--frequencies", "512-560", "--co-site", "3"]) == 0
    printed = capsys.readouterr().out
    assert [own.name for own in fields(Assumptions) if f"  {flag_of(own.name)} " not in printed] == []
    assert re.search("COST 231-Hata.*--mhz 1800 .*--co-site 3 .*without terrain.*measured matrix", printed, re.S)
    assert solvers.read(tmp_path / "a").co_site == 3
    assert main(["derive", sheet, str(tmp_path / "a")]) == main(["derive", sheet, str(tmp_path / "b"), "--mhz=9"]) == 2


def test_the_tables_may_be_a_workbook_that_holds_todays_plan_too(tmp_path, capsys):
    book = str(tmp_path / "tables.xlsx")
    assert main(["derive", str(write_tables(tmp_path / "sheet", PLANNERS)), book, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["frequencies"], facts["carriers"], facts["warnings"]) == ("12..21 step 3", 5, [])
    assert main(["check", book, book]) == 1
    assert "cells C1 and 142 both have BCCH 12; the handover separation is 2" in capsys.readouterr().out


def test_the_manual_names_every_assumption_and_its_example_breaks_five_rules(tmp_path, capsys):
    manual = (ROOT / "docs" / "estimate.md").read_text().partition("## Assumptions")[2]
    assert [own.name for own in fields(Assumptions) if f"`{flag_of(own.name)}`" not in manual] == []
    assert main(["derive", str(ROOT / "examples" / "lakeside.xlsx"), str(tmp_path), "--frequencies=24"]) == 0
    assert "the column 'BSIC' is not read" in capsys.readouterr().err
    assert solvers.check(solvers.read(tmp_path), tmp_path / "current.csv").metrics["broken"] == 5

"""The plan's page, in a real browser."""

import re

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select

from pipeline.cli import main
from solvers.planning.pictures.scene import COLOURS, RAMP
from tests.solvers.formats.saving import NETWORKS, write_tables
from tests.support.browser import open_offline
from tests.support.files import RULE_TABLES
from tests.support.program import ROOT
from tests.support.reading import written

NASTY = "</script><img src=x onerror=alert(1)><!--{{7*7}}"
CELLS = {
    "cells": f"id,site,x,y,azimuth,demand,frequencies\nEast,Hill,0,0,90,2,1..9\nWest,Hill,0,0,270,1,1..9\n"
    f"{NASTY},<b>Vale</b>,4,1,omni,1,1..9\nFar,Moor,2,-2,0,1,1..9\n",
    "relations": f"cell,other,gap,co_channel,adjacent_channel\nEast,{NASTY},,0.5,\nEast,Far,,,0.25\nFar,East,,,0.1\n"
    "West,Far,2,,\n",
    "settings": f"setting,value\nname,{NASTY}\n",
}
PLAN = f"id,frequency\nEast,1\nEast,5\nWest,9\n{NASTY},5\nFar,2\n"


class Page:
    def __init__(self, browser, file):
        open_offline(browser, file)
        self.browser, self.map = browser, browser.find_element("id", "map")

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def rows(self, selector):
        rows = self.browser.find_elements("css selector", f"{selector} tr:has(td)")
        return [
            [cell.get_property("textContent").strip() for cell in row.find_elements("tag name", "td")] for row in rows
        ]

    def place(self, name):
        return self.browser.execute_script("return middleOf(data.ids.indexOf(arguments[0]))", name)

    def colour(self, name):
        """Of a pixel within its shape, beside the lines that end there."""
        script = """const k = data.ids.indexOf(arguments[0]), [x, y] = middleOf(k, 0.8);
            const aside = data.widths[k] < 360 ? [-Math.sin(angleOf(k)), Math.cos(angleOf(k))] : [0, 1];
            return [...pen.getImageData(x + 8 * aside[0], y + 8 * aside[1], 1, 1).data];"""
        return "#{:02x}{:02x}{:02x}".format(*self.browser.execute_script(script, name))

    def over(self, x, y):
        size = self.map.size
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        return ActionChains(self.browser, duration=0).move_to_element_with_offset(self.map, *offset)

    def click(self, name):
        self.over(*self.place(name)).click().perform()


@pytest.fixture
def shown(browser, tmp_path):
    def show(*command):
        assert main([*map(str, command), "--picture", str(tmp_path / "plan.html")]) in (0, 1)
        return Page(browser, tmp_path / "plan.html")

    yield show
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


@pytest.fixture
def page(shown, tmp_path):
    return shown("check", written(tmp_path / "net", CELLS), written(tmp_path, {"plan": PLAN}) / "plan.csv")


def test_sectors_point_their_way_and_are_coloured_by_the_damage_that_they_suffer(page):
    page["#lines"].click()
    assert page.place("West")[0] < page.place("East")[0] < page.place(NASTY)[0]
    assert page.place(NASTY)[1] < page.place("Far")[1], "north is up"
    assert [page.colour(name) for name in ("East", "West", NASTY)] == [RAMP[-1], COLOURS["clean"], COLOURS["clean"]]
    assert page.colour("Far") not in (RAMP[-1], COLOURS["clean"])
    assert page.rows("#worst") == [["East", "1 5", "0.75"], ["Far", "2", "0.1"]]
    assert page["#summary"].text == "feasible, interference 0.85"


def test_a_click_on_a_cell_shows_its_channels_and_who_disturbs_it(page):
    page.click("East")
    assert re.match(r"East on Hill\n1 BCCH\s*5\nIt suffers a damage of 0.75.", page["#details"].text)
    assert page.rows("#details") == [
        [NASTY, "same: 5", "0.5"],
        ["Far", "adjacent: 2", "0.25"],
        ["Far", "adjacent: 2", "0.1"],
    ]
    page.click("West")
    assert page["#details h2"].text == "West on Hill" and not page.rows("#details")
    page.over(5, 300).click().perform()
    assert page["#details"].text.startswith("Click a cell")


def test_an_adjacent_channel_that_costs_nothing_is_not_named(shown, tmp_path):
    files = {"cells": "id,demand,frequencies\nA,1,1..9\nB,2,1..9\n", "relations": "cell,other,co_channel\nA,B,0.5\n"}
    plan = written(tmp_path, {"plan": "id,frequency\nA,1\nB,1\nB,2\n"}) / "plan.csv"
    page = shown("check", written(tmp_path / "net", files), plan)
    page["#find"].send_keys("A")
    assert page.rows("#details") == [["B", "same: 1", "0.5"]]


def test_a_link_shows_its_polarisation_and_what_a_product_does_to_it(shown, tmp_path):
    plan = written(tmp_path, {"plan": "id,frequency,polarisation\na,1,H\nb,5,V\nc,8,V\nd,8,H\n"}) / "plan.csv"
    page = shown("check", written(tmp_path / "net", RULE_TABLES), plan)
    assert page["#summary"].text == "feasible, level 2, 1 violation at level 1 and 2 below"
    assert page.rows("#worst")[0] == ["c", "8 V", "12"]
    page["#find"].send_keys("c")
    assert page["#details .chip"].text == "8 V"
    assert page.rows("#details")[0] == [
        "b, a",
        "at Hill, link c on 8 receives the product 2 x 5 - 1 of links b and a",
        "9",
    ]


def test_names_stay_text(page):
    page["#find"].send_keys("<b>vale")
    assert page["#details h2"].text == f"{NASTY} on <b>Vale</b>"
    assert page["h1"].text == NASTY and page.browser.title.startswith(NASTY)
    assert not page.browser.find_elements("css selector", "img, #details b")


def test_a_channel_can_be_highlighted(page):
    page["#lines"].click()
    Select(page["#channel"]).select_by_value("1")
    colours = [page.colour(name) for name in ("East", "Far", "West", NASTY)]
    assert colours[0] == COLOURS["chosen"] and len(set(colours)) == 3 and colours[2] == colours[3]
    page["#spectrum button:nth-child(3)"].click()
    assert (page.colour(NASTY), page["#lit"].text) == (COLOURS["chosen"], "5")
    page.map.send_keys(Keys.ESCAPE)
    assert page.colour("East") == RAMP[-1]


def test_the_map_zooms_about_the_pointer_and_pans_without_choosing(page):
    (x, y), far = page.place(NASTY), page.place("Far")
    box = page.map.rect
    origin = ScrollOrigin.from_viewport(round(box["x"] + x), round(box["y"] + y))
    ActionChains(page.browser).scroll_from_origin(origin, 0, -200).pause(0.3).perform()
    assert page.place(NASTY) == pytest.approx([x, y], abs=2) and x - page.place("Far")[0] > 1.2 * (x - far[0])
    page.over(x, y).click_and_hold().move_by_offset(-60, 40).release().perform()
    assert page.place(NASTY) == pytest.approx([x - 60, y + 40], abs=3)
    assert page["#details"].text.startswith("Click a cell")
    page["#fit"].click()
    assert page.place("Far") == pytest.approx(far)


def test_with_an_old_plan_it_shows_before_and_after(shown, tmp_path):
    old = written(tmp_path, {"old": PLAN.replace("West,9", "West,3") + "Gone,4.5\n"}) / "old.csv"
    page = shown("solve", written(tmp_path / "net", CELLS), "--keep", old, "--work", 0.1, "--workers", 1)
    assert page["#summary"].text.startswith("feasible") and page.rows("#comparison")[0] == [
        "hard rules broken",
        "1",
        "0",
    ]
    assert [row[:3] for row in page.rows("#changes")] == [["Far", "BCCH", "2"]]
    assert "Removed: Gone" in page["aside"].text
    page["#before"].click()
    assert page["#summary"].text == "INFEASIBLE, 1 hard rule broken, interference 0.85"
    assert page.rows("#worst")[:2] == [["Far", "2", "1", "0.1"], ["West", "3", "1", "0"]]


def test_a_link_names_those_whose_sum_disturbs_it(shown, tmp_path):
    plan = written(tmp_path, {"plan": "id,frequency\nCôte,7442.5\n=b,7456\n142,7446\n"}) / "plan.csv"
    page = shown("check", write_tables(tmp_path / "net", NETWORKS["links"]), plan)
    page.click("142")
    assert page.rows("#details") == [
        ["=b, Côte", "link 142 is disturbed by 1.8 in all and bears 1.5", "4"],
        ["=b", "links =b and 142 are 10 apart and need at least 10.5", "1.25"],
    ]
    assert "This is no map" in page["#legend"].text


def test_two_radios_on_one_hop_can_each_be_clicked(shown):
    page = shown("solve", ROOT / "tests/fixtures/cases/parallel-links/net")
    for name in ("main", "extra"):
        page.click(name)
        assert re.match(rf"{name} from A to B\n[0-9.]+ from A\s*[0-9.]+ from B", page["#details"].text)


def test_the_page_knows_that_1023_is_adjacent_to_0(shown, tmp_path):
    files = {"cells": "id,demand,frequencies\nA,1,1023\nB,1,0\n", "relations": "cell,other,adjacent_channel\nA,B,0.5\n"}
    page = shown("solve", written(tmp_path / "net", files), "--work=0.01")
    page.click("A")
    assert page.rows("#details") == [["B", "adjacent: 0", "0.5"]]


def test_the_largest_public_network_has_the_checkers_damage(shown, data):
    page = shown("check", data / "cost259/siemens4.scen", ROOT / "plans/siemens4.csv")
    assert page.browser.execute_script("return data.now.damage.reduce((a, b) => a + b)") == pytest.approx(
        73.328, abs=1e-3
    )
    page["#worst .more"].click()
    assert len(page.browser.find_elements("css selector", "#worst .name")) == 100

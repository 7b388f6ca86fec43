"""The page of a planner's sheet, in a real browser."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import solvers
from tests.solvers.planning.pictures.test_page import Page
from tests.support.program import ROOT


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    file = tmp_path_factory.mktemp("page") / "plan.html"
    flags = {"keep": True, "max_changes": 40, "work": 0.3, "resolution": 10}
    return solvers.plan(ROOT / "examples/riverton.xlsx", picture=file, **flags), file


@pytest.fixture
def page(planned, browser):
    yield Page(browser, planned[1])
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def chosen(page):
    return page["#details h2"].text.partition(" on ")[0]


def keys(page, *pressed):
    ActionChains(page.browser).send_keys(*pressed).perform()
    return page.browser.switch_to.active_element


def test_the_summary_comes_first_and_the_changes_name_their_roles(page, planned):
    result = planned[0]
    assert page.rows("#comparison")[0] == [
        "traffic below 9 dB",
        *(str(own.measures[0]) for own in (result.before, result.after)),
    ]
    assert page["aside > :first-child"].get_attribute("id") == "report" and result.remarks[0] in page["#report"].text
    page["#changes summary"].click()
    assert next(row for row in page.rows("#changes") if row[1] == "BCCH") == next(
        [own[key] for key in ("Cell", "role", "old", "new")] for own in result.changes if own["role"] == "BCCH"
    )


def test_a_cell_shows_before_and_after_together_or_that_it_is_unchanged(page, planned):
    change = next(own for own in planned[0].changes if own["role"] == "BCCH")
    page["#find"].send_keys(change["Cell"])
    assert (
        page.rows("#values")[0] == ["BCCH", change["old"], change["new"]] and "Changed: BCCH" in page["#details"].text
    )
    page["#find"].send_keys(Keys.CONTROL, "a", Keys.NULL, "Lighthouse-1")
    assert "It is unchanged." in page["#details"].text


def test_a_label_lies_on_no_other_cell_and_opens_its_own(page):
    under = """const drawn = labels; labels = [];
        const found = drawn.map(own => [0.1, 0.5, 0.9].filter(part => order.some(k => {
            if (k === own.k || !isShown(k)) return false;
            outline(k);
            return pen.isPointInPath(own.left + part * own.width, own.middle);
        })).length);
        labels = drawn;
        return found;"""
    page["#out"].click()
    assert len(hits := page.browser.execute_script(under)) > 15 and not any(hits)
    for at in (0, 7, 14):
        script = "const own = labels[arguments[0]]; return [data.ids[own.k], own.left + own.width / 2, own.middle]"
        name, *place = page.browser.execute_script(script, at)
        page.over(*place).click().perform()
        assert chosen(page) == name


def test_find_never_stands_over_another_cells_details_and_enter_goes_through_the_matches(page):
    page["#find"].send_keys("Market-1")
    page["#find"].send_keys(Keys.BACKSPACE)
    assert page["#details"].text.startswith("Click a cell")
    page["#find"].send_keys(Keys.ENTER)
    assert chosen(page) == "Market-1"
    page["#find"].send_keys(Keys.ENTER)
    assert (chosen(page), page["#layers [aria-pressed=true]"].text) == ("Market-4", "1800 MHz")
    page["#fit"].click()
    page.click("Mill-5")
    assert (chosen(page), page["#find"].get_property("value")) == ("Mill-5", "")


def test_plus_zooms_about_the_chosen_cell(page):
    page.click("Moor-3")
    place, other = page.place("Moor-3"), page.place("Market-1")
    keys(page, "+")
    page["#in"].click()
    assert page.place("Moor-3") == pytest.approx(place, abs=2) and page.place("Market-1")[0] > other[0] + 100


def test_lists_keep_the_keyboards_focus(page):
    page["#worst .more"].send_keys(Keys.ENTER)
    assert page.browser.switch_to.active_element.text == page.rows("#worst")[20][0]
    keys(page, Keys.ENTER)
    page["#details .chip"].send_keys(Keys.ENTER)
    assert page.browser.switch_to.active_element.get_attribute("aria-pressed") == "true"
    page["#details .name"].send_keys(Keys.ENTER)
    assert page.browser.switch_to.active_element == page["#details h2"]


def test_one_band_is_shown_at_a_time(page):
    def shown():
        return {int(channel) > 500 for row in page.rows("#worst") for channel in row[1].split()}

    assert shown() == {False}
    page["#layers button:last-child"].click()
    page.click("Market-4")
    assert shown() == {True} and chosen(page) == "Market-4"


def test_the_layer_of_poor_reception_is_darker_before_the_plan(page):
    def purple():
        return page.browser.execute_script("""const { data } = pen.getImageData(0, 0, canvas.width, canvas.height);
            let sum = 0;
            for (let at = 0; at < data.length; at += 4) sum += (data[at + 2] > data[at + 1] + 60) * data[at + 3];
            return sum;""")

    after = purple()
    page["#before"].click()
    before = purple()
    page["#poor"].click()
    assert before > after > 5 * purple()


def test_on_a_phone_the_answer_is_on_the_screen_and_a_swipe_scrolls_the_page(page):
    def devtools(command, **arguments):
        page.browser.execute_cdp_cmd(command, arguments)

    devtools("Emulation.setDeviceMetricsOverride", width=390, height=800, deviceScaleFactor=1, mobile=True)
    devtools("Emulation.setTouchEmulationEnabled", enabled=True)
    try:
        page.browser.refresh()
        top = "return document.querySelector(arguments[0]).getBoundingClientRect().top"
        start = page.browser.execute_script(top, "#map") + 60
        for kind, y in (("Start", start), *(("Move", start - 20 * k) for k in range(1, 8)), ("End", None)):
            devtools("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=[{"x": 250, "y": y}] if y else [])
        page.browser.execute_async_script("setTimeout(arguments[0], 500)")
        assert page.browser.execute_script("return scrollY") > 50
        page["#find"].send_keys("Market-1")
        assert (
            0 <= round(page.browser.execute_script(top, "#map")) < page.browser.execute_script(top, "#details h2") < 600
        )
    finally:
        devtools("Emulation.clearDeviceMetricsOverride")
        devtools("Emulation.setTouchEmulationEnabled", enabled=False)


def test_cells_of_lte_are_coloured_by_remainder_one_carrier_at_a_time(browser, tmp_path):
    flags = {"keep": True, "work": 0.3, "resolution": 10, "picture": tmp_path / "plan.html"}
    pcis = solvers.plan(ROOT / "examples/hillside.xlsx", **flags).to_frame()["PCI"].astype(int)
    page, colours = Page(browser, flags["picture"]), "return everyone.map(colourOf)"
    assert (
        len(set(zip(browser.execute_script(colours), pcis % 3, strict=True)))
        == len(set(browser.execute_script(colours)))
        == 3
    )
    assert page["#layers"].text.split("LTE ")[1:] in (["1300\n", "6300"], ["1300", "6300"])
    page["#find"].send_keys("Market-1-L18")
    assert "equal modulo 3" in page["#details"].text and page.rows("#values")[1] == ["root", "0 to 9", "0 to 9"]
    Select(page["#colours"]).select_by_visible_text("damage")
    assert len(set(browser.execute_script(colours))) > 3 and page["#damage-key"].is_displayed()
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []

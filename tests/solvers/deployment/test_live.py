import json

import pytest

import solvers
from pipeline.cli import main
from solvers import Deployment, InputError
from solvers.model.deployment.generator import synthetic_scenario

GAPS = {"duplex": 1, "transmit_receive": 1, "transmit_transmit": 0, "receive_receive": 0}


def two_apart():
    """With two frequencies, a site sends on one and receives on the other. One way of joining the links is blocked."""
    deployment = Deployment([7442.5, 7456], **GAPS)
    for k, site in enumerate("ABCD"):
        deployment.add_site(site, k, 0)
    assert [deployment.add_link(name, *name).outcome for name in ("AB", "CD")] == ["placed"] * 2
    return deployment, "AC" if deployment.plan["AB"] == deployment.plan["CD"] else "AD"


def test_a_repair_changes_nothing_until_it_is_accepted():
    deployment, link = two_apart()
    deployment.set_price("AB", 5)
    before = deployment.plan
    step = deployment.add_link(link, *link)
    assert (step.outcome, step.price, step.least_price, deployment.plan) == ("repair", 2, 2, before)
    assert [(change.link, change.old) for change in step.changes] == [("CD", value) for value in before["CD"]]
    deployment.accept(step)
    assert deployment.plan["CD"] == before["CD"][::-1]
    assert solvers.check(deployment.instance, deployment.plan).feasible
    with pytest.raises(InputError, match="has changed since"):
        deployment.accept(step)


def test_frozen_links_are_named_when_no_repair_exists():
    deployment, link = two_apart()
    for name in ("AB", "CD"):
        deployment.set_price(name, None)
    step = deployment.add_link(link, *link)
    assert (step.outcome, step.conflict) == ("impossible", ["AB", "CD", link])
    deployment.remove_link("CD")
    assert deployment.add_link(link, *link).outcome == "placed"


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda d: d.add_link("AB", "B", "C"), "link AB is there already"),
        (lambda d: d.add_link("x", "B", "B"), "from site B to itself"),
        (lambda d: d.add_site("E", latitude=51, longitude=4), "needs an x and a y, as the others have"),
        (lambda d: d.add_site("E", 1), "two coordinates"),
        (lambda d: d.add_link("x", "B", "Z"), "unknown site 'Z'"),
        (lambda d: d.add_link("x", "B", "C", gaps=[("B", "CD", "A", 1)]), "no link CD at site A"),
        (lambda d: d.add_site("E", float("nan"), 0), "two coordinates"),
        (lambda d: d.remove_link("x"), "unknown link"),
        (lambda d: d.set_price("AB", 0), "a price must be"),
    ],
)
def test_a_failed_step_leaves_the_state_as_it_was(step, message, tmp_path):
    deployment, _ = two_apart()
    deployment.save(tmp_path / "before")
    with pytest.raises(InputError, match=message):
        step(deployment)
    deployment.save(tmp_path / "after")
    assert (tmp_path / "before").read_bytes() == (tmp_path / "after").read_bytes()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "cut off"),
        (lambda text: "[]", "not a deployment's state"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "format version 2"),
        (lambda text: text.replace('"duplex": 1', '"duplex": 100'), "need 100"),
    ],
)
def test_a_damaged_state_is_refused(damage, message, tmp_path):
    two_apart()[0].save(file := tmp_path / "state.json")
    file.write_text(damage(file.read_text()))
    with pytest.raises(InputError, match=message):
        Deployment.load(file)


def test_todays_network_survives_saving_and_loading(tmp_path):
    scenario = synthetic_scenario("12")
    plan = solvers.solve(scenario).plan
    Deployment.from_plan(scenario, plan).save(tmp_path / "state.json")
    loaded = Deployment.load(tmp_path / "state.json")
    assert (loaded.plan, loaded.instance.fingerprint()) == (plan, scenario.fingerprint())


def test_an_operator_accepts_a_repair_on_the_command_line(tmp_path, capsys):
    (deployment, link), file = two_apart(), tmp_path / "state.json"
    deployment.save(file)
    before, add = file.read_bytes(), ["deployment", "add", str(file), link, *link, "--json"]
    assert (main(add), file.read_bytes()) == (1, before)
    proposed = json.loads(capsys.readouterr().out)
    assert main([*add, "--accept"]) == 0
    assert json.loads(capsys.readouterr().out) == proposed | {"saved": True}
    assert Deployment.load(file).plan[link] == proposed["frequencies"]
    assert main(["deployment", "init", str(file)]) == 2

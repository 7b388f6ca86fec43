"""Grow a network link by link, in a state file. A step that fails or is not accepted changes nothing.

freqlab deployment init net.json --frequencies D1
freqlab deployment init net.json --from my-network --plan plan.csv
freqlab deployment add-site net.json Hill 3.5 12
freqlab deployment add-site net.json Hill --latitude 51.2 --longitude 4.41
freqlab deployment add net.json L7 Hill Town            exit status 1 if it needs a repair
freqlab deployment add net.json L7 Hill Town --accept   the same, and carry the repair out
freqlab deployment price net.json L3 frozen
freqlab deployment remove net.json L7
freqlab deployment show net.json --plan plan.csv
"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import solvers
from pipeline.cli.common.arguments import define_encoding, define_results, load_instance
from pipeline.cli.common.running import warned
from solvers.model.errors import InputError, require

if TYPE_CHECKING:
    from solvers.deployment.live import Deployment, Step

GAPS = ("duplex", "transmit_receive", "transmit_transmit", "receive_receive")


def define(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)

    def action(name: str, *words: str) -> ArgumentParser:
        own = actions.add_parser(name)
        own.add_argument("state", type=Path, metavar="STATE")
        for word in words:
            own.add_argument(word, metavar=word.upper())
        return own

    init = action("init")
    init.add_argument(
        "--frequencies", nargs="+", metavar="F", help="D1 (the default), D2, or values with all four gaps"
    )
    for gap in GAPS:
        init.add_argument(f"--{gap.replace('_', '-')}", type=float, metavar="GAP")
    init.add_argument("--duplex-rule", choices=("at least", "exactly"), help="default: at least")
    init.add_argument("--from", dest="instance", type=Path, metavar="INSTANCE", help="start from this network")
    init.add_argument("--plan", type=Path, metavar="PLAN", help="with --from: its frequencies today")
    define_encoding(init)
    define_results(init)
    site = action("add-site", "site")
    for axis in "xy":
        site.add_argument(axis, type=float, nargs="?", metavar=axis.upper())
    for axis in ("latitude", "longitude"):
        site.add_argument(f"--{axis}", type=float, metavar="DEGREES", help="in place of X and Y")
    add = action("add", "link", "first", "second")
    add.add_argument("--accept", action="store_true", help="carry out the repair, if one is needed")
    between = "between the new path sent from a site, and a link's path sent from a site"
    words = ("SITE", "LINK", "SITE", "GAP")
    add.add_argument("--gap", nargs=4, action="append", default=[], metavar=words, help=between)
    add.add_argument("--work", type=float, default=15, metavar="W", help="a repair's budget, in about CPU seconds")
    add.add_argument("--json", action="store_true", help="print one JSON object")
    action("price", "link", "price").add_argument("--site", help="only the path that is sent from there")
    action("remove", "link")
    action("show").add_argument("--plan", type=Path, metavar="FILE", help="write the plan here")


def run(options: Namespace) -> int:
    from pipeline.records.locking import locked
    from solvers.formats.outputs import require_writable

    if options.action == "show":
        return _show(solvers.Deployment.load(options.state), options)
    require_writable(options.state)
    # Two operators take turns, by whichever link they reach the state, so neither loses the other's change.
    with locked(options.state.resolve().parent, wait=True):
        deployment = _init(options) if options.action == "init" else solvers.Deployment.load(options.state)
        step = _change(deployment, options)
        done = step is None or step.outcome == "placed" or (step.outcome == "repair" and options.accept)
        if done:
            deployment.save(options.state)
    if step is None:
        print(f"{options.state}: {len(deployment.instance.sites)} sites, {len(deployment.plan)} links")
    else:
        _report(step, done, options)
    return int(not done)


def _number(text: str) -> float:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None


def _init(options: Namespace) -> "Deployment":
    require(not options.state.exists(), f"{options.state} exists already, and a state is never overwritten")
    require(bool(options.instance) == bool(options.plan), "--from and --plan go together")
    require(options.instance or not options.results, "--results needs --from")
    given = {key: value for key in (*GAPS, "duplex_rule") if (value := getattr(options, key)) is not None}
    if options.instance:
        flags = [f"--{key.replace('_', '-')}" for key in (*given, *["frequencies"] * bool(options.frequencies))]
        cause = f"with --from, the tables decide {' and '.join(flags)}; set that there, and leave it out here"
        require(not flags, cause)
        return solvers.Deployment.from_plan(load_instance(options), options.plan)
    words = options.frequencies or ["D1"]
    return solvers.Deployment(words[0] if words[0][:1].isalpha() else [_number(word) for word in words], **given)


def _change(deployment: "Deployment", options: Namespace) -> "Step | None":
    from pipeline.cli.common.ticker import announcing_compilation

    if options.action == "add-site":
        deployment.add_site(options.site, options.x, options.y, latitude=options.latitude, longitude=options.longitude)
    elif options.action == "remove":
        deployment.remove_link(options.link)
    elif options.action == "price":
        price = None if options.price == "frozen" else cast(int, _number(options.price))
        deployment.set_price(options.link, price, options.site)
    elif options.action == "add":
        gaps = [(own, link, site, _number(gap)) for own, link, site, gap in options.gap]
        with announcing_compilation():
            step = deployment.add_link(options.link, options.first, options.second, gaps, options.work)
        if step.outcome == "repair" and options.accept:
            deployment.accept(step)
        return step
    return None


def _report(step: "Step", done: bool, options: Namespace) -> None:
    if options.json:
        facts = {key: value for key, value in vars(step).items() if key[0] != "_"}
        changes = [change._asdict() for change in step.changes]
        return print(json.dumps({**facts, "changes": changes, "saved": done, "warnings": warned}))
    if step.frequencies:
        print(f"{step.link}: {options.first} sends on {step.frequencies[0]}, {options.second} on {step.frequencies[1]}")
    if step.outcome == "repair":
        proof = "proved least" if step.price == step.least_price else f"at least {step.least_price} is needed"
        print(f"this needs a repair at a price of {step.price} ({proof}):")
        for change in step.changes:
            print(f"  {change.link} from {change.site}: {change.old} -> {change.new}")
    elif step.outcome == "impossible":
        print(f"{step.link} cannot be added. These links cannot coexist: {', '.join(step.conflict)}")
    elif step.outcome == "none found":
        print(f"no repair was found for {step.link}; a larger --work may find one")
    print("saved" if done else "nothing was changed" + "; add --accept to carry it out" * (step.outcome == "repair"))


def _show(deployment: "Deployment", options: Namespace) -> int:
    from solvers.formats.outputs import require_plan_file, write_plan

    scenario = deployment.instance
    if options.plan:
        require_plan_file(options.plan, scenario, options.state)
        write_plan(options.plan, scenario, deployment.plan)
    for (name, (out, back)), (a, b) in zip(deployment.plan.items(), scenario.ends, strict=True):
        print(f"{name}: {scenario.sites[a]} sends on {out}, {scenario.sites[b]} on {back}")
    return 0

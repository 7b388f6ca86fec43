"""One stored run: its recipe, its result and what it printed. The plan is scored again on the stored instance.

  freqlab show results 3fa9c1d2                           the beginning of an id is enough
  freqlab show results 3fa9c1d2 --plan plan.csv --tables net
  freqlab show results 3fa9c1d2 --rerun

The exit status is 1 if the plan's score, or the repeated run, differs from what is stored.
"""

import json
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.formats.files import write_atomically
from solvers.model.errors import InputError, require

if TYPE_CHECKING:
    from pipeline.repeating import StoredRun
    from solvers.model.instance import Instance


def define(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="RESULTS")
    parser.add_argument("run_id", metavar="RUN_ID", help="as in runs.parquet, or in MLflow's tag run_id")
    parser.add_argument("--plan", type=Path, metavar="FILE", help="write its plan here, as .csv, .xlsx, .ass or .out")
    parser.add_argument(
        "--tables", type=Path, metavar="FOLDER", help="write its instance to a new folder or .xlsx file"
    )
    described = "run it again here, and compare. A user's own method runs from the source in the store, so trust that."
    parser.add_argument("--rerun", action="store_true", help=described)


def run(options: Namespace) -> int:
    from pipeline.records.store import Store
    from pipeline.repeating import StoredRun
    from solvers import write
    from solvers.formats.outputs import require_apart, require_plan_file
    from solvers.formats.tables.folder import require_new

    store = Store(options.folder.expanduser())
    require(store.exists, f"{options.folder}: not a results folder")
    stored = StoredRun.find(store, options.run_id)
    cause = "this run failed" if stored.record["status"] == "failed" else "this store keeps no plans"
    require(not options.plan or stored.record["plan"], f"{cause}, so there is no plan for {options.plan}")
    require_apart(options.plan, options.tables)
    require_plan_file(options.plan, None)
    if options.tables:
        require_new(options.tables)
    _describe(stored)
    try:
        instance = stored.instance()
    except InputError as error:
        if options.tables or options.rerun or (options.plan and options.plan.suffix.lower() in (".xlsx", ".ass")):
            raise
        _line("checked", f"no. {error}")
        instance = None
    agrees = instance is None or not stored.record["plan"] or _check(stored, instance)
    if options.plan:
        _write_plan(stored, instance, options.plan)
    if instance and options.tables:
        print(f"{instance.title} written to {options.tables}: {', '.join(write(instance, options.tables))}")
    repeats = not (instance and options.rerun) or _rerun(stored, instance)
    return int(not (agrees and repeats))


def _line(title: str, text: object) -> None:
    if text:
        print(f"{title + ':':<12}" + str(text).rstrip().replace("\n", "\n" + " " * 12))


def _pairs(values: dict[str, Any]) -> str:
    plain = {key: value for key, value in values.items() if isinstance(value, str | int | float)}
    return ", ".join(f"{key} {f'{v:.10g}' if isinstance(v, float) else v}" for key, v in plain.items())


def _describe(stored: "StoredRun") -> None:
    record, recipe = stored.record, stored.recipe
    row = stored.rows[0] if stored.rows else {}
    _line("run", record["run_id"])
    _line("in", "\n".join(dict.fromkeys(f"study {r['study']} of {r['folder']}" for r in stored.rows)))
    _line("instance", f"{row['case']} ({row['origin']}), {recipe['instance']}" if row else recipe["instance"])
    label = row.get("method", recipe["method"])
    _line("method", label + f" ({recipe['method']})" * (label != recipe["method"]))
    _line("command", stored.command_text())
    _line("parameters", ", ".join(f"{name}={json.dumps(value)}" for name, value in recipe["parameters"].items()))
    asked = {key: recipe.get(key) for key in ("model", "objective", "work", "seconds", "cpu_seconds", "workers")}
    _line("asked", _pairs({**asked, "seed": record["seed"]}))
    versions = json.loads(record["versions"] or "{}")
    _line("code", _pairs({"hash": recipe["code"], "commit": record["commit"], **versions}))
    when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(record["finished_at"]))
    spent = "" if record["cpu_seconds"] is None else f", in {record['cpu_seconds']:.2f} CPU seconds"
    _line("computed", f"{when} on {record['host']} ({record['cpu']}){spent}")
    outcome = f"feasible, {_pairs({'objective': record['objective']})}" if record["feasible"] else "no feasible plan"
    _line("result", outcome if record["status"] == "ok" else "failed")
    _line("metrics", _pairs(json.loads(record["metrics"])))
    _line("error", record["error"])
    _line("printed", record["printed"])


def _check(stored: "StoredRun", instance: "Instance") -> bool:
    objective = stored.score(instance)
    agrees = objective == stored.record["objective"]
    _line("checked", "the plan scores as stored" if agrees else f"DIFFERENT: today's checker gives {objective}")
    return agrees


def _write_plan(stored: "StoredRun", instance: "Instance | None", file: Path) -> None:
    from solvers.formats.outputs import write_plan
    from solvers.formats.roadef import SearchSummary

    if instance:
        record = stored.record
        points = [(point["seconds"], point["objective"]) for point in record["trace"] or ()]
        effort = SearchSummary(json.loads(record["metrics"]).get("bound"), record["cpu_seconds"] or 0, points)
        write_plan(file, instance, stored.plan(instance), effort)
    else:
        write_atomically(file, stored.record["plan"])
    print(f"plan written to {file}" + "; it is not feasible" * (not stored.record["feasible"]))


def _rerun(stored: "StoredRun", instance: "Instance") -> bool:
    print("running it again", flush=True)
    again, is_same_code = stored.repeat(instance)
    _line("error now", again.get("error"))
    differences = stored.differences(again)
    code = "with the same code" if is_same_code else "though the code has changed"
    if not differences:
        _line("rerun", f"the same plan and the same numbers, {code}" if again["status"] == "ok" else "it fails again")
        return again["status"] == "ok"
    reasons = ["the code has changed"] * (not is_same_code)
    reasons += ["the clock limits it, so it is not repeatable"] * stored.is_timed
    _line("rerun", f"DIFFERENT{', and ' if reasons else ', with the same code'}{' and '.join(reasons)}")
    for name, (then, now) in differences.items():
        is_long = name in ("plan", "log") or isinstance(then, list | dict)
        print(f"  {name}: " + ("another" if is_long else f"{then} then, {now} now"))
    return False

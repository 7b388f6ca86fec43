"""One stored run: finding it, its instance and its method, and running it again."""

import json
import tempfile
import traceback
import zlib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.grids.command import Command
from pipeline.grids.grid import code_of, expected_seconds
from pipeline.grids.plugin import Plugin
from pipeline.records import first_release
from pipeline.records.instances import StoredInstances
from pipeline.records.launches import every_launch
from pipeline.records.sources import file_of, load_source
from pipeline.records.store import SCHEMA, Store
from pipeline.run import Recipe, Record, Run, execute, failure, stored_recipe
from solvers.api import check
from solvers.formats.detect import read_plan
from solvers.methods import Method, method_named
from solvers.model.built_in import built_in
from solvers.model.errors import InputError, require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.plan import Plan, to_frequencies
from solvers.model.solution import Found, converted_event

COMPARED = ("status", "feasible", "objective", "plan", "log")


def checksums(record: Record) -> dict[str, int]:
    """What stands for the plan and the log among the metrics, in a store that does not keep them."""
    return {"plan_checksum": zlib.crc32(f"{record.get('plan')}{record.get('log')}".encode())}


def varied_as(instance: Instance, row: dict[str, Any]) -> Instance:
    """By the axes of a run."""
    for axis, change in family_of(instance).axes.items():
        instance = change(instance, row[axis]) if axis in row else instance
    return instance


@cache
def _own_method(file: Path, name: str, code: str) -> Plugin | Command:
    method = Command(load_source(file)) if name == Command.name else Plugin(name, load_source(file))
    require(method.own_code == code, f"{file}: this is not the source that ran")
    return method


@dataclass(frozen=True)
class StoredRun:
    store: Store
    record: Record
    recipe: dict[str, Any]
    rows: list[dict[str, Any]]
    """What each launch calls it, with the launch's `grid` and `folder`; the latest first."""

    @classmethod
    def find(cls, store: Store, start: str) -> "StoredRun":
        """`start` is its id, or enough of the beginning."""
        found = [run_id for run_id in store.read([])["run_id"].to_pylist() if run_id.startswith(start)]
        place = store.folder.parent
        require(found, f"{place}: no stored run has the id '{start}'. The column run_id of runs.parquet has the ids.")
        require(len(found) == 1, f"{place}: {len(found)} ids begin with '{start}', such as {' and '.join(found[:2])}")
        (record,) = store.read(SCHEMA.names, found).to_pylist()
        rows = [
            {**row, "grid": launch.grid, "folder": launch.folder(store)}
            for launch in reversed(every_launch(store))
            for row in launch.rows
            if row["run_id"] == record["run_id"]
        ]
        return cls(store, record, stored_recipe(record["recipe"]), rows)

    def instance(self) -> Instance:
        """The first release and the kept campaign store none, but a synthetic one can be made again."""
        instances, fingerprint = StoredInstances(self.store), self.recipe["instance"]
        if instances.file(fingerprint).exists():
            names = [name for name in instances.names() if name.fingerprint == fingerprint]
            names.sort(key=lambda name: not self.rows or name.case != self.rows[0]["case"])
            return instances.load(fingerprint, next(iter(names), None))
        for row in self.rows:
            name, draw = row["instance"], row.get("generator_seed")
            instance = first_release.instance_named(name) if draw is None else built_in(name, draw)
            if instance and (instance := varied_as(instance, row)).fingerprint() == fingerprint:
                return instance
        cause = "this run's instance is not stored, as the first release kept none. Launching its grid again stores it."
        raise InputError.at(self.store.folder.parent, None, cause)

    def plan(self, instance: Instance) -> Plan:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "plan.csv")).write_bytes(self.record["plan"].encode())
            return read_plan(file, instance)

    def score(self, instance: Instance) -> float | None:
        """The objective by today's checker."""
        plan, replay = self.plan(instance), family_of(instance).replay
        if replay is None:
            return check(instance, plan, objective=self.recipe["objective"]).objective
        log = [converted_event(event, instance.scale.whole) for event in json.loads(self.record["log"])]
        return replay(instance, Found(to_frequencies(instance, plan), None, log=log)).objective

    def method(self, instance: Instance) -> Method | Plugin | Command:
        """A user's own is the source that was stored. A built-in one is today's."""
        name, (_, _, own_code) = self.recipe["method"], self.recipe["code"].partition("-")
        require(own_code or len(name) != 64, "the first release did not store the source of a user's own method")
        return _own_method(file_of(self.store, own_code), name, own_code) if own_code else method_named(instance, name)

    def command_text(self) -> str | None:
        code = self.recipe["code"].partition("-")[2]
        return Command(load_source(file_of(self.store, code))).text if self.recipe["method"] == Command.name else None

    def today(self, instance: Instance) -> Run:
        """The same run with the code that is here. If that is the same too, so is its id."""
        method, asked = self.method(instance), self.recipe
        method = method.as_installed_here() if isinstance(method, Command) else method
        parameters = method.complete(asked["parameters"])
        code = code_of(method, instance, asked["model"], parameters)
        recipe = replace(Recipe(**asked), method=method, parameters=parameters, code=code)
        return Run.of(recipe, self.record["seed"], expected_seconds(recipe, instance, method.name))

    def repeat(self, instance: Instance) -> tuple[Record, bool]:
        """A new record, which is not stored, and whether the code is the same as then."""
        run = self.today(instance)
        try:
            again = execute(run, instance)
        except Exception:
            again = failure(run, traceback.format_exc())
        return again, run.recipe.code == self.recipe["code"]

    @property
    def is_timed(self) -> bool:
        timed = self.recipe["seconds"] or self.recipe.get("cpu_seconds")
        return bool(timed) or any(not row["repeatable"] for row in self.rows)

    def differences(self, again: Record) -> dict[str, tuple[Any, Any]]:
        """Then and now, by name. A metric that only one of the two has is no difference."""
        then, now = (
            {**json.loads(record["metrics"]), **{key: record.get(key) for key in COMPARED}}
            for record in (self.record, again)
        )
        if "plan_checksum" in then:
            now = {key: value for key, value in now.items() if key not in ("plan", "log")} | checksums(again)
        pairs = {key: (then[key], now[key]) for key in then if key in now and key != "warm_up_seconds"}
        return {key: (a, b) for key, (a, b) in pairs.items() if a != b and repr(a) != repr(b)}  # NaN is not NaN

"""MLflow, as a view of the store: one experiment a study, one flat run a run."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import Any

from pipeline.console import Meter, err
from pipeline.records.launches import every_launch
from pipeline.records.locking import locked
from pipeline.records.results import Manifest, is_table_of, report_stamp
from pipeline.records.store import Store
from pipeline.tracking import view
from pipeline.tracking.address import without_login
from pipeline.tracking.client import MlflowClient, MlflowException, ViewType
from pipeline.tracking.database import Database, database_uri
from pipeline.tracking.entries import COLUMNS, STATUS, Logged, colour_tags, colours_of, entry_of
from pipeline.tracking.labels import UNLISTED, Labelled, Studies, labelled_runs
from pipeline.tracking.schema import require_usable
from pipeline.tracking.server import Server, runs_in

SUMMARIES = "grid summaries"
NOTE, SIGNPOST = "mlflow.note.content", 'Choose "Model training" at the top left to see the runs.'
"""MLflow's first page shows this beside each experiment, and would otherwise lead to its empty pages for GenAI."""
READ_AT_ONCE = 2000
IMPATIENT = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "15"}


class Tracker:
    """Brings MLflow up to date. Repeating it, or interrupting it, never makes a duplicate.

    What a user did in MLflow stays: notes, tags, names and deletions.
    """

    def __init__(self, out: Path, uri: str | None) -> None:
        self.out, self.uri, self.store = out.resolve(), uri, Store(out)
        self.experiments: dict[str, str] = {}

    def __enter__(self) -> "Tracker":
        with ExitStack() as stack:
            stack.enter_context(locked(self.store.folder / "mlflow.lock", wait=True))
            self.runs: Server | Database
            if self.uri:
                uri, login = without_login(self.uri)
                stack.enter_context(_variables(login))
                require_usable(uri)
                self.client = MlflowClient(uri)
                self._greet()
                self.runs = Server(self.client)
            else:
                self.runs = Database(self.out)
                self.client = MlflowClient(database_uri(self.runs.file))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def _greet(self) -> None:
        """MLflow tries each request for four minutes. That suits an upload, but not an address that may be wrong."""
        try:
            with _variables({name: os.environ.get(name, value) for name, value in IMPATIENT.items()}):
                self.client.get_experiment_by_name(SUMMARIES)
        except MlflowException as error:
            if error.get_http_status_code() not in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
                raise
            err.print("MLflow: the server is busy, so this may take some minutes")

    def update(self, grids: Collection[str] | None = None) -> None:
        """With every stored run, or with those of `grids`."""
        launches = every_launch(self.store)
        studies = labelled_runs(launches, self.store, grids)
        if UNLISTED in studies and not self._leave_logged(studies):
            del studies[UNLISTED]
        for study, runs in studies.items():
            if experiment := self._experiment(study):
                self._log(experiment.experiment_id, study, runs)
                state = view.state_of(list(runs.values()), self.store)
                if experiment.tags.get(view.TAG) != state:
                    self.client.set_experiment_tag(experiment.experiment_id, view.TAG, state)
        if experiment := self._experiment(SUMMARIES):
            named = [launch for launch in launches if grids is None or launch.grid in grids]
            self._summarise(experiment.experiment_id, named)

    def _experiment(self, name: str) -> Any:
        """None if the user has deleted it. One that the user has renamed is known by its tag."""
        found = self.client.get_experiment_by_name(name)
        if found is None:
            found = next((each for each in self._all_experiments() if each.tags.get("study") == name), None)
        if found is None:
            served = self.uri is not None and self.uri.startswith("http")
            place = None if served else (self.out / "artifacts").as_uri()
            found = self.client.get_experiment(self.client.create_experiment(name, place))
        if found.lifecycle_stage == "deleted":
            err.print(
                f"MLflow: the experiment '{found.name}' was deleted there, so it gets no runs until it is restored"
            )
            return None
        if "study" not in found.tags:
            self.client.set_experiment_tag(found.experiment_id, "study", name)
        if NOTE not in found.tags:
            self.client.set_experiment_tag(found.experiment_id, NOTE, SIGNPOST)
        self.experiments[name] = found.experiment_id
        return found

    def _all_experiments(self) -> Sequence[Any]:
        return self.client.search_experiments(ViewType.ALL, max_results=50_000)

    def _leave_logged(self, studies: Studies) -> dict[str, Labelled]:
        """Take out of the unlisted runs those that MLflow has already, under better labels. Returns the rest."""
        unlisted = studies[UNLISTED]
        for experiment in self._all_experiments():
            study = experiment.tags.get("study")
            if UNLISTED not in (study, experiment.name) and (self.uri is None or study or experiment.name in studies):
                for run_id in self.runs.logged(experiment.experiment_id):
                    unlisted.pop(run_id, None)
        return unlisted

    def _log(self, experiment: str, study: str, runs: dict[str, Labelled]) -> None:
        logged = self.runs.logged(experiment)
        # A later launch may call a run's variant otherwise, but MLflow goes on showing the first name.
        variants = {run_id: run.row["variant"] for run_id, run in runs.items()}
        variants |= {run_id: before.variant for run_id, before in logged.items() if before.variant}
        palette = colours_of(variants.values(), [before for before in logged.values() if before.variant])
        colours = {run_id: colour_tags(palette[variant], logged.get(run_id)) for run_id, variant in variants.items()}
        due, changes = [], []
        for run_id in variants:
            run, before = runs.get(run_id), logged.get(run_id)
            if run and _is_due(run, before):
                due.append(run_id)
            elif before and not before.is_deleted:
                tags = colours[run_id] | (run.tags if run else {})
                if changed := {key: value for key, value in tags.items() if before.tags.get(key) != value}:
                    changes.append((before.id, changed))
        total, done, chunk = len(due) + len(changes), 0, self.runs.chunk
        with Meter(total, every=2) as meter:
            for first in range(0, len(due), READ_AT_ONCE):
                records = self.store.read(COLUMNS, due[first : first + READ_AT_ONCE])
                for part in records.to_batches(chunk) if isinstance(self.runs, Server) else [records]:
                    keyed = [(record["run_id"], record) for record in part.to_pylist()]
                    self.runs.write(experiment, [(entry_of(runs[k], r, colours[k]), logged.get(k)) for k, r in keyed])
                    meter.advance(len(keyed), f"MLflow, {study}: {(done := done + len(keyed)):,}/{total:,} runs")
            for first in range(0, len(changes), chunk):
                self.runs.tag(some := changes[first : first + chunk])
                meter.advance(len(some), f"MLflow, {study}: {(done := done + len(some)):,}/{total:,} runs")

    def _summarise(self, experiment: str, launches: Sequence[Manifest]) -> None:
        """One run a launch, with its report and its resolved config."""
        summaries = runs_in(self.client, experiment)
        known = {(run.data.tags.get("grid"), run.data.tags.get("launch")): run for run in summaries}
        for launch in launches:
            # The first release had one for each grid, which stands for the oldest launch.
            run = known.get((launch.grid, launch.key)) or known.pop((launch.grid, None), None)
            tags = {"grid": launch.grid, "launch": launch.key}
            run = run or self.client.create_run(experiment, tags=tags, run_name=f"grid {launch.grid}")
            folder, run_id = launch.folder(self.store), run.info.run_id
            stamp = report_stamp(folder) if is_table_of(folder, launch) else None
            tags |= {"budget": launch.config["budget"]["name"], "current": str(launch.launch is None).lower()}
            tags |= {"overrides": " ".join(launch.overrides)[:5000], "report": str(stamp)}
            has_files = self.uri or (self.out / "artifacts" / run_id).exists()
            if run.info.lifecycle_stage == "deleted" or (has_files and tags.items() <= run.data.tags.items()):
                continue
            self.client.log_dict(run_id, launch.config, "config.yaml")
            if stamp:
                self.client.log_artifact(run_id, str(folder / "report.html"))
            self.client.set_terminated(run_id)
            self.runs.tag([(run_id, tags)])


def _is_due(run: Labelled, logged: Logged | None) -> bool:
    """A success is never written over by a failure, which another folder may hold of the same run."""
    if logged is None:
        return True
    is_behind = logged.status not in ("FINISHED", STATUS[run.status])
    is_behind |= logged.has_unchecked_progress and run.status == "ok"
    return not logged.is_deleted and (is_behind or not logged.has_files)


@contextmanager
def _variables(values: dict[str, str]) -> Iterator[None]:
    """MLflow reads its settings from the environment, at each request."""
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)

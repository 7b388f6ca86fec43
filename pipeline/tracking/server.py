"""Runs in any MLflow that the user names, through MLflow's client."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pipeline.run import is_in_checkers_terms
from pipeline.tracking.client import Metric, MlflowClient, Param, RunTag, ViewType
from pipeline.tracking.entries import PROGRESS, Entry, Logged


def runs_in(client: MlflowClient, experiment: str) -> Iterator[Any]:
    """Deleted ones too."""
    token = None
    while True:
        page = client.search_runs([experiment], run_view_type=ViewType.ALL, max_results=5000, page_token=token)
        yield from page
        if not (token := page.token):
            return


class Server:
    chunk = 20

    def __init__(self, client: MlflowClient) -> None:
        self.client = client

    def logged(self, experiment: str) -> dict[str, Logged]:
        return {
            run.data.tags["run_id"]: _logged(run)
            for run in runs_in(self.client, experiment)
            if "run_id" in run.data.tags
        }

    def write(self, experiment: str, entries: Sequence[tuple[Entry, Logged | None]]) -> None:
        """A run gets its status last, so one that was cut off is written again."""
        for entry, before in entries:
            params, tags = entry.params, entry.tags
            if before and before.has_unchecked_progress and not any(point.key in PROGRESS for point in entry.metrics):
                # A server cannot forget a metric. So the run leaves the view, and a new one inherits the user's tags.
                self.tag([(before.id, {"run_id": f"{tags['run_id']} replaced", "current": "false"})])
                entry, tags = entry._replace(name=before.tags.get("mlflow.runName", entry.name)), before.tags | tags
                before = None
            if before:
                run, known = before.id, self.client.get_run(before.id).data.params
                params = {key: value for key, value in params.items() if key not in known}
            else:
                first = {"run_id": tags["run_id"]}
                run = self.client.create_run(experiment, entry.began, first, entry.name).info.run_id
            metrics = [Metric(*point) for point in entry.metrics]
            self.client.log_batch(run, metrics, [Param(*item) for item in params.items()], _tags(tags))
            for name, text in entry.files.items():
                self.client.log_text(run, text, name)
            self.client.set_terminated(run, entry.status, entry.ended)

    def tag(self, changes: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        for run, tags in changes:
            self.client.log_batch(run, tags=_tags(tags))


def _logged(run: Any) -> Logged:
    info, params, metrics = run.info, run.data.params, run.data.metrics
    last, is_deleted = metrics.get("best_so_far"), info.lifecycle_stage == "deleted"
    is_unchecked = last is not None and not is_in_checkers_terms(params.get("model"), last, metrics.get("objective"))
    variant = params.get("variant", "")
    return Logged(info.run_id, info.status, is_deleted, run.data.tags, variant, has_unchecked_progress=is_unchecked)


def _tags(tags: Mapping[str, str]) -> list[RunTag]:
    return [RunTag(*item) for item in tags.items()]

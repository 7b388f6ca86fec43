"""Runs in any MLflow that the user names, through MLflow's client."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pipeline.tracking.client import Metric, MlflowClient, Param, RunTag, ViewType
from pipeline.tracking.entries import Entry, Logged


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
            run.data.tags["run_id"]: Logged(
                run.info.run_id, run.info.status, run.info.lifecycle_stage == "deleted", run.data.tags
            )
            for run in runs_in(self.client, experiment)
            if "run_id" in run.data.tags
        }

    def write(self, experiment: str, entries: Sequence[tuple[Entry, Logged | None]]) -> None:
        """A run gets its status last, so one that was cut off is written again."""
        for entry, before in entries:
            params, tags = entry.params, entry.tags
            if before:
                run, known = before.id, self.client.get_run(before.id).data.params
                params = {key: value for key, value in params.items() if key not in known}
                tags = tags | {key: value for key, value in before.tags.items() if key == "mlflow.runColor"}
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


def _tags(tags: Mapping[str, str]) -> list[RunTag]:
    return [RunTag(*item) for item in tags.items()]

"""Runs in the results folder's own `mlflow.db`.

MLflow's client takes three transactions a run, so runs go straight into its tables, many at once. A test compares
them with what the client writes.
"""

import fcntl
import sqlite3
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import product
from pathlib import Path
from urllib.parse import quote

from pipeline.console import err
from pipeline.records.locking import NO_LOCKS, STALE_SECONDS
from pipeline.run import is_in_checkers_terms
from pipeline.tracking.client import MlflowClient
from pipeline.tracking.entries import PROGRESS, Entry, Logged
from pipeline.tracking.schema import require_revision, require_tested
from solvers.formats.files import write_atomically

BUSY_SECONDS = 5
_OUR_EXPERIMENTS = """
    SELECT experiment_id, artifact_location FROM experiments WHERE artifact_location LIKE 'file:%/artifacts' AND (
        experiment_id IN (SELECT experiment_id FROM tags JOIN runs USING (run_uuid) WHERE key IN ('run_id', 'grid'))
        OR experiment_id NOT IN (SELECT experiment_id FROM runs))
"""
_LAST_POINTS = """
    SELECT run_uuid, (SELECT value FROM params WHERE run_uuid = last.run_uuid AND key = 'model'), value,
        (SELECT value FROM latest_metrics WHERE run_uuid = last.run_uuid AND key = 'objective')
    FROM latest_metrics AS last WHERE key = 'best_so_far'
        AND run_uuid IN (SELECT run_uuid FROM tags WHERE key = 'run_id')
        AND run_uuid IN (SELECT run_uuid FROM params WHERE key = 'variant')
"""


def database_uri(file: Path) -> str:
    """SQLAlchemy decodes the path once, and SQLite does so again if it is given options."""
    if _has_locks(file.parent):
        return f"sqlite:///{quote(str(file.resolve()))}"
    return f"sqlite:///file:{quote(quote(str(file.resolve())))}?vfs=unix-dotfile&uri=true"


def _has_locks(folder: Path) -> bool:
    """Of the kind that SQLite uses. Without them, it can lock by making a folder."""
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in NO_LOCKS
    return True


def _revision(database: sqlite3.Connection, is_wal: bool) -> str | None:
    """None if it is no database of MLflow's."""
    try:
        # WAL mode needs shared memory, which NFS lacks, unless the lock is exclusive.
        database.execute(f"PRAGMA locking_mode={'EXCLUSIVE' if is_wal else 'NORMAL'}")
        return database.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0]
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname in ("SQLITE_ERROR", "SQLITE_NOTADB", "SQLITE_CORRUPT"):
            return None
        raise


class Database:
    """The caller has the tracker's lock."""

    chunk = 1000

    def __init__(self, out: Path) -> None:
        require_tested()
        self.file, self.artifacts = out / "mlflow.db", out / "artifacts"
        self._address = self.file.as_uri() + "?vfs=unix-dotfile" * (not _has_locks(out))
        with suppress(FileNotFoundError):
            if time.time() - (left := out / "mlflow.db.lock").stat().st_mtime > STALE_SECONDS:
                left.rmdir()
        if not self.file.exists() or not self.file.stat().st_size:
            self._create()
        self._admit()
        self._follow_move()
        self._drop_unchecked_progress()

    def _create(self) -> None:
        """A database whose creation was interrupted is beyond repair, so it is made elsewhere."""
        with tempfile.TemporaryDirectory() as folder:
            MlflowClient(database_uri(draft := Path(folder, "mlflow.db"))).search_experiments()
            for kind in ("journal", "wal", "shm"):  # SQLite would apply one of a deleted database to the new one
                self.file.with_name(f"mlflow.db-{kind}").unlink(missing_ok=True)
            write_atomically(self.file, draft.read_bytes())

    def _admit(self) -> None:
        """Refuse another schema before anything is written. Then leave WAL mode, which the first release used."""
        instead = "rename the file, and freqlab track makes a new one without your own notes and tags"
        with self.file.open("rb") as file:
            is_wal = file.read(19)[18:] == b"\2"
        with closing(sqlite3.connect(self._address, BUSY_SECONDS, uri=True)) as database:
            require_revision(_revision(database, is_wal), database_uri(self.file), instead)
            if is_wal:
                database.execute("PRAGMA journal_mode=DELETE")

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._address, BUSY_SECONDS, uri=True)) as database, database:
            database.execute("BEGIN IMMEDIATE")
            yield database

    def _follow_move(self) -> None:
        """MLflow holds the paths of artifacts in full. Only those are changed, so notes, tags and deletions stay."""
        here = self.artifacts.as_uri()
        with self._transaction() as database:
            moved = [(key, old) for key, old in database.execute(_OUR_EXPERIMENTS).fetchall() if old != here]
            for key, old in moved:
                database.execute("UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (here, key))
                database.execute(
                    "UPDATE runs SET artifact_uri = ?1 || substr(artifact_uri, length(?2) + 1) "
                    "WHERE experiment_id = ?3 AND substr(artifact_uri, 1, length(?2)) = ?2",
                    (here, old, key),
                )
        if moved:
            err.print("MLflow: the folder has moved, and its paths are now corrected")

    def _drop_unchecked_progress(self) -> None:
        """Earlier releases logged every trace. The store still has them."""
        with self._transaction() as database:
            runs = [run for run, *last in database.execute(_LAST_POINTS) if not is_in_checkers_terms(*last)]
            for table in ("metrics", "latest_metrics"):
                database.executemany(f"DELETE FROM {table} WHERE run_uuid = ? AND key = ?", product(runs, PROGRESS))

    def logged(self, experiment: str) -> dict[str, Logged]:
        tags: dict[str, dict[str, str]] = defaultdict(dict)
        with self._transaction() as database:
            chosen = "FROM tags JOIN runs USING (run_uuid) WHERE experiment_id = ?"
            for run, key, value in database.execute(f"SELECT run_uuid, key, value {chosen}", [experiment]):
                tags[run][key] = value
            variants = dict(database.execute("SELECT run_uuid, value FROM params WHERE key = 'variant'"))
            runs = database.execute(
                f"SELECT run_uuid, status, lifecycle_stage {chosen} AND key = 'run_id'", [experiment]
            )
            folders = {folder.name for folder in self.artifacts.glob("*")}
            return {
                tags[run]["run_id"]: Logged(
                    run, status, stage == "deleted", tags[run], variants.get(run, ""), run in folders
                )
                for run, status, stage in runs
            }

    def write(self, experiment: str, entries: Sequence[tuple[Entry, Logged | None]]) -> None:
        """The files come first, under an id that a repeat would give again, so an interruption leaves nothing over."""
        runs = {
            before.id if before else uuid.uuid5(uuid.NAMESPACE_OID, f"{experiment} {entry.tags['run_id']}").hex: entry
            for entry, before in entries
        }
        for run, entry in runs.items():
            (folder := self.artifacts / run / "artifacts").mkdir(parents=True, exist_ok=True)
            (folder / "error.txt").unlink(missing_ok=True)
            for name, text in entry.files.items():
                (folder / name).write_text(text, encoding="utf-8")
        with self._transaction() as database:
            for run, entry in runs.items():
                self._insert(database, experiment, run, entry)

    def _insert(self, database: sqlite3.Connection, experiment: str, run: str, entry: Entry) -> None:
        database.execute(
            "INSERT INTO runs (run_uuid, experiment_id, name, status, start_time, end_time, artifact_uri, source_type, "
            "source_name, entry_point_name, source_version, user_id, lifecycle_stage) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, 'UNKNOWN', '', '', '', 'unknown', 'active') ON CONFLICT DO UPDATE "
            "SET status = excluded.status, start_time = excluded.start_time, end_time = excluded.end_time",
            (run, experiment, *entry[:4], f"{self.artifacts.as_uri()}/{run}/artifacts"),
        )
        tags = entry.tags | {"mlflow.runName": entry.name}
        for table, values in (("params", entry.params), ("tags", tags)):
            # A user may have changed the name, and a parameter never changes.
            then = "NOTHING" if table == "params" else "UPDATE SET value = excluded.value WHERE key != 'mlflow.runName'"
            statement = f"INSERT INTO {table} (key, value, run_uuid) VALUES (?, ?, ?) ON CONFLICT DO {then}"
            database.executemany(statement, [(*item, run) for item in values.items()])
        latest = {point.key: point for point in sorted(entry.metrics, key=lambda point: (point.step, point.timestamp))}
        for table, points in (("metrics", entry.metrics), ("latest_metrics", latest.values())):
            statement = (
                f"REPLACE INTO {table} (key, value, timestamp, step, is_nan, run_uuid) VALUES (?, ?, ?, ?, 0, ?)"
            )
            database.executemany(statement, [(*point, run) for point in points])

    def tag(self, changes: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        with self._transaction() as database:
            rows = [(*item, run) for run, tags in changes for item in tags.items()]
            database.executemany("REPLACE INTO tags (key, value, run_uuid) VALUES (?, ?, ?)", rows)

"""The record of every finished run: immutable Parquet parts, written atomically by one process.

A part's name ends in the CRC-32 of its bytes, so damage is found before anything is read from it.
A run may be in several parts, after a retry or an interrupted compaction. Readers get it once.
"""

import json
import re
import time
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import Timeout

from pipeline.console import warn
from pipeline.passwords import all_hidden
from pipeline.records.locking import locked
from solvers.formats.files import write_atomically
from solvers.model.errors import InputError

FORMAT_VERSION = 2
"""Version 1 is read as it is. Its parts lack the column `printed`, and its manifests may hold a password."""
SMALL_PART = 4 * 2**20
FULL_PART = 16 * 2**20

_POINT = pa.struct([(name, pa.float64()) for name in ("work", "seconds", "objective", "span")])
SCHEMA = pa.schema(
    [
        ("run_id", pa.string()),
        ("status", pa.string()),
        ("finished_at", pa.float64()),
        ("recipe", pa.string()),  # JSON
        ("seed", pa.int64()),
        ("feasible", pa.bool_()),
        ("objective", pa.float64()),
        ("cpu_seconds", pa.float64()),
        ("metrics", pa.string()),  # JSON
        ("plan", pa.large_string()),  # CSV
        ("trace", pa.list_(_POINT)),
        ("log", pa.large_string()),  # JSON
        ("error", pa.string()),
        ("commit", pa.string()),
        ("versions", pa.string()),  # JSON
        ("host", pa.string()),
        ("cpu", pa.string()),
        ("printed", pa.large_string()),
    ]
)


def parquet_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def read_verified(path: Path) -> pa.Table:
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        return file.read()


class Store:
    def __init__(self, out: Path) -> None:
        self.folder = out / "store"
        self._parts = self.folder / "parts"
        self._writing = False
        self._verdicts: dict[Path, bool] = {}
        if out.exists() and not out.is_dir():
            raise InputError.at(out, None, "this is a file, not a results folder")
        self.version = self._known_version()

    @property
    def exists(self) -> bool:
        return (self.folder / "format.json").exists()

    def _known_version(self) -> int:
        """0 if there is no store yet."""
        file = self.folder / "format.json"
        if not self.exists:
            return 0
        try:
            version = json.loads(file.read_bytes())["format_version"]
            newer = version > FORMAT_VERSION
        except (ValueError, KeyError, TypeError):
            raise InputError.at(file, 1, 'damaged: expected something like {"format_version": 1}') from None
        if newer:
            cause = f"the store has format version {version}, and this freqlab knows {FORMAT_VERSION}"
            raise InputError.at(file, None, f"{cause}. Upgrade freqlab; nothing was changed.")
        return int(version)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the only writer."""
        if not self.exists and self._is_anothers():
            cause = "freqlab keeps its runs in a folder of this name, and this one holds other files"
            raise InputError.at(self.folder, None, f"{cause}. Move it away, or choose another results folder.")
        with ExitStack() as lock:
            try:
                self._parts.mkdir(parents=True, exist_ok=True)
                lock.enter_context(locked(self.folder / "lock", wait=False))
            except (PermissionError, NotADirectoryError, FileExistsError) as error:
                raise InputError.at(self.folder.parent, None, f"cannot write here: {error.strerror}") from None
            except Timeout:
                cause = "another sweep is writing to this folder. Wait for it, or choose another out=."
                raise InputError.at(self.folder.parent, None, cause) from None
            for draft in self.folder.rglob(".*.draft"):
                draft.unlink()
            if self.version < FORMAT_VERSION:
                self._upgrade()
            self._writing = True
            try:
                yield
            finally:
                self._writing = False

    def _is_anothers(self) -> bool:
        """A store begins with its folder of parts, so it is known by that even without `format.json`."""
        if not self._parts.is_dir():
            return any(self.folder.glob("[!.]*"))
        return not all(re.fullmatch(r"[0-9a-f]+-[0-9a-f]{8}", part.stem) for part in self._parts.glob("[!.]*"))

    def _upgrade(self) -> None:
        """No part is rewritten. The version is raised last, so an interrupted upgrade is simply repeated."""
        for file in sorted((self.folder / "grids").glob("*.parquet")):
            try:
                table = read_verified(file)
                config = json.loads(table.schema.metadata[b"config"])
            except (OSError, ValueError, KeyError, TypeError):
                continue  # whoever needs it reports the damage
            if (safe := all_hidden(config)) != config:
                write_atomically(file, parquet_bytes(table.replace_schema_metadata({"config": json.dumps(safe)})))
                warn(f"{file} held a password, which is now removed. Change it if others have a copy of this folder.")
        write_atomically(self.folder / "format.json", json.dumps({"format_version": FORMAT_VERSION}) + "\n")
        self.version = FORMAT_VERSION

    def append(self, records: Sequence[dict[str, Any]] | pa.Table) -> None:
        table = records if isinstance(records, pa.Table) else pa.Table.from_pylist(records, SCHEMA)
        if not self._writing:
            raise RuntimeError("append needs the store's lock")
        if len(table):
            data = parquet_bytes(table)
            part = self._parts / f"{time.time_ns():x}-{zlib.crc32(data):08x}.parquet"
            write_atomically(part, data)
            self._verdicts[part] = True

    def parts(self) -> list[Path]:
        """The sound parts. A writer sets the others aside, so that their runs are computed again."""
        return [part for part in sorted(self._parts.glob("*.parquet")) if self._is_sound(part)]

    def _is_sound(self, part: Path) -> bool:
        if part not in self._verdicts:
            self._verdicts[part] = part.stem.endswith(f"-{zlib.crc32(part.read_bytes()):08x}")
            if not self._verdicts[part] and not self._writing:
                warn(f"{part} is damaged and was skipped; the next sweep computes its runs again")
        if not self._verdicts[part] and self._writing:
            aside = self.folder / "damaged" / f"{part.name}.{time.time_ns():x}"
            aside.parent.mkdir(exist_ok=True)
            part.rename(aside)
            warn(f"{part} is damaged. It is kept as {aside}, and its runs will be computed again.")
        return self._verdicts[part]

    def read(self, columns: Sequence[str], run_ids: Collection[str] | None = None) -> pa.Table:
        """One row a run: its first success, or else its last failure."""
        needed = list(dict.fromkeys(["run_id", "status", "finished_at", *columns]))
        wanted = None if run_ids is None else pa.array(list(run_ids), pa.string())
        while True:
            try:
                tables = [SCHEMA.empty_table().select(needed)]
                for part in self.parts():
                    with pq.ParquetFile(part) as file:
                        keep = None if wanted is None else pc.is_in(file.read(["run_id"])["run_id"], wanted)
                        if keep is None or pc.any(keep).as_py():
                            table = file.read(needed)
                            tables.append(table if keep is None else table.filter(keep))
                return _once_each(_stacked(tables))
            except FileNotFoundError:
                continue  # a running sweep has just compacted that part

    def finished(self) -> set[str]:
        table = self.read([])
        return set(table.filter(pc.equal(table["status"], "ok"))["run_id"].to_pylist())

    def compact(self, at_least: int = 8) -> None:
        """Merge small parts, if there are that many. The merged part exists before any is removed."""
        small = [part for part in self.parts() if part.stat().st_size < SMALL_PART]
        if len(small) < at_least:
            return
        while len(small) > 1:
            batch, size = [], 0
            while small and size < FULL_PART:
                batch.append(small.pop(0))
                size += batch[-1].stat().st_size
            self.append(pa.concat_tables(read_part(part) for part in batch))
            for part in batch:
                part.unlink()


def read_part(part: Path) -> pa.Table:
    with pq.ParquetFile(part) as file:
        return _stacked([SCHEMA.empty_table(), file.read()])


def _stacked(tables: Sequence[pa.Table]) -> pa.Table:
    """A part that was written before a column was added gets nulls there."""
    return pa.concat_tables(tables, promote_options="default")


def _once_each(table: pa.Table) -> pa.Table:
    if len(pc.unique(table["run_id"])) == len(table):
        return table
    keys = table.select(["run_id", "status", "finished_at"]).to_pydict().values()
    ranked = sorted(
        (run_id, status != "ok", when if status == "ok" else -when, row)
        for row, (run_id, status, when) in enumerate(zip(*keys, strict=True))
    )
    return table.take(sorted({run_id: row for run_id, _, _, row in reversed(ranked)}.values()))

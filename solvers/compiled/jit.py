"""The decorator `compiled`: Numba with a cache that is never stale, mends itself, and is filled once a machine."""

import fcntl
import hashlib
import io
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
from numba.core import caching, event

from solvers.compiled import stopwatch
from solvers.compiled.source import hash_of, reach

F = TypeVar("F", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """`FREQLAB_CACHE`, else the user's cache folder, else a temporary one."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    folder = Path(os.environ.get("FREQLAB_CACHE") or user_cache / "freqlab")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").touch()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="freqlab-"))
    return folder


def is_cold() -> bool:
    return not any(cache_folder().glob(f"*-numba{numba.__version__}/*"))


def compiled(function: F, **more: Any) -> F:
    """Compile `function` on its first call. It may not allocate: its caller hands it every array.

    In return it runs without reference counting, which would otherwise dominate the cost of passing
    a NamedTuple of arrays to a helper.
    """
    config: Any = numba.config
    users_choice, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}.{_ByContent.__name__}"
    try:
        options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
        dispatcher: Any = numba.njit(cache=True, nogil=True, **options, **more)(function)
    finally:
        config.CACHE_LOCATOR_CLASSES = users_choice
    if not config.DISABLE_JIT:
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compiled as a part of its callers, where passing a NamedTuple would cost more than its work."""
    return compiled(function, forceinline=True)


@cache
def _folder_of(module: str) -> Path:
    return cache_folder() / f"{hash_of(reach([module]))}-numba{numba.__version__}"


class _ByContent(caching._CacheLocator):
    """Numba goes by a file's path and date, and misses a changed callee in another file. This goes by the
    code of the module and of all that it imports, so a copy that Ray ships to a node finds the same cache.
    """

    def __init__(self, function: Any, file: str) -> None:
        self._function, self._py_file = function, file

    def get_cache_path(self) -> str:
        return str(_folder_of(self._function.__module__))

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"  # Numba's own is the line number, which a comment would change

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_ByContent":
        return cls(function, file)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba runs whatever its files hold. These end in a hash, and one that does not match counts as missing.

    Numba reads them as ever, because unpickling ignores what follows the pickle.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """An index that was begun anew reuses the names of files, which may still hold another signature's code."""
        saved_as, data = super().load(key) or (None, None)
        return data if saved_as == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    size = hashlib.sha256().digest_size
    return hashlib.sha256(content[:-size]).digest() == content[-size:]


class _OneCompilerAtATime(event.Listener):
    """Stops the clocks, and makes other processes wait for the cache instead of compiling too."""

    depth = 0
    threads = threading.Lock()
    processes: IO[str]

    def on_start(self, event: event.Event) -> None:
        with self.threads:
            self.depth += 1
            if self.depth == 1:
                stopwatch.pause()
                self.processes = (cache_folder() / "lock").open("a")
                with suppress(OSError):  # on a file system without locks, each process compiles for itself
                    fcntl.flock(self.processes, fcntl.LOCK_EX)

    def on_end(self, event: event.Event) -> None:
        with self.threads:
            self.depth -= 1
            if self.depth == 0:
                self.processes.close()
                stopwatch.resume()


class _AnnounceCompiling(event.Listener):
    def on_start(self, event: event.Event) -> None:
        for callback in stopwatch.on_compile:
            callback()

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _OneCompilerAtATime())
event.register("numba:compile", _AnnounceCompiling())

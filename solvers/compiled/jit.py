"""The decorator `compiled`: Numba with a cache that is never stale, mends itself, and is filled once a machine."""

import hashlib
import io
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, registry

from solvers.compiled import stopwatch
from solvers.compiled.source import hash_of, package_hash, reach

F = TypeVar("F", bound=Callable[..., Any])

config: Any = numba.config
if config.CPU_FEATURES is None:  # our loops are short: with vectors of 512 bits, LNS takes up to 2.5 times as long
    config.CPU_FEATURES = codegen.get_host_cpu_features().replace("+avx512f,", "+avx512f,+prefer-256-bit,")


@cache
def cache_folder() -> Path:
    """`FREQLAB_CACHE`, else the user's cache folder, else a temporary one."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    folder = Path(os.environ.get("FREQLAB_CACHE") or user_cache / "freqlab")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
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
    users_choice, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}.{_ByContent.__name__}"
    try:
        options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
        dispatcher: Any = numba.njit(cache=True, nogil=True, **options)(function)
    finally:
        config.CACHE_LOCATOR_CLASSES = users_choice
    if not config.DISABLE_JIT:
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
        dispatcher.__class__ = _Entry
        more |= {"pipeline_class": _CalleeCompiler, "no_cpython_wrapper": True}
        dispatcher.callee = numba.njit(**options, **more)(function)
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compiled as a part of its callers, where passing a NamedTuple would cost more than its work."""
    return compiled(function, forceinline=True)


class _Entry(registry.CPUDispatcher):
    """Python calls this, and compiled code calls its `callee`, which takes a third of the time to compile."""

    callee: Any
    targetctx: Any
    _cache: Any

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_

    def compile(self, signature: Any) -> Any:
        """The clocks stand still. Processes that miss the same function wait for the first, and no other does."""
        cache = self._cache
        with stopwatch.loading(), ExitStack() as held:
            if cache._index_key(signature, self.targetctx.codegen()) not in cache._cache_file._load_index():
                from filelock import FileLock

                for callback in stopwatch.on_compile:
                    callback()
                with suppress(OSError, NotImplementedError):  # without locks, each process compiles for itself
                    held.enter_context(FileLock(f"{cache._cache_file._index_path}.lock", fallback_to_soft=False))
            return super().compile(signature)


class _CalleeCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _CalleeLibrary(codegen.JITCodeLibrary):
    """Numba links a callee into each caller, and optimises it there. It needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


@cache
def _folder_of(module: str) -> Path:
    """Parsing all that a module imports would slow each start, so the answer is noted for this text of the package."""
    note = cache_folder() / "keys" / f"{_package_hash()}-{module}"
    key = note.read_text("latin-1") if note.exists() else ""
    if not re.fullmatch("[0-9a-f]{16}", key):
        key = hash_of(reach([module]))
        with suppress(OSError):
            note.parent.mkdir(exist_ok=True)
            note.write_text(key)
    return cache_folder() / f"{key}-numba{numba.__version__}"


_package_hash = cache(package_hash)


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

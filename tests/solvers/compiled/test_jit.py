"""The cache of compiled code mends itself, and the code suits the processor."""

import re
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import filelock
import numpy as np
import pytest

from solvers.compiled import jit
from tests.support.program import ROOT, freqlab

DAMAGE = {
    "emptied": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "flipped": lambda content: content[:-99] + bytes(byte ^ 255 for byte in content[-99:-90]) + content[-90:],
}


def plus(x):
    return x + 0x12345678


@pytest.fixture
def call(tmp_path, monkeypatch):
    """As a new process would. Returns what was added, and whether the cache served."""
    monkeypatch.setattr(jit, "_folder_of", lambda module: tmp_path)

    def call(x=1):
        function = jit.compiled(plus)
        return function(x) - x, bool(function.stats.cache_hits)

    assert call() == (0x12345678, False)
    return call


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_once(call, tmp_path, suffix, damage):
    (file,) = tmp_path.glob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [call(), call()] == [(0x12345678, False), (0x12345678, True)]


def test_damage_that_would_load_and_give_another_answer_is_found(call, tmp_path):
    (file,) = tmp_path.glob("*.nbc")
    file.write_bytes(file.read_bytes().replace(*(np.int32(n).tobytes() for n in (0x12345678, 0x12345679))))
    assert call()[0] == 0x12345678


def test_an_index_that_leads_to_another_signatures_code_is_not_followed(call, tmp_path):
    """A kill between the writing of a new index and that of its code leaves this."""
    (file,) = tmp_path.glob("*.nbc")
    for_integers = file.read_bytes()
    next(tmp_path.glob("*.nbi")).unlink()
    call(0.5)
    file.write_bytes(for_integers)
    assert call(0.5) == (0x12345678, False)


def test_a_search_gives_the_same_after_its_cache_was_cut(tmp_path):
    """Compiling all of a search takes long, so this copies the usual cache and cuts the least file that is used."""

    def solve(cache):
        case, variables = ROOT / "tests/fixtures/cases/cut-cache", {"FREQLAB_CACHE": cache, "NUMBA_DEBUG_CACHE": "1"}
        result = freqlab("solve", "net", "--workers", 1, "--work", 0.3, cwd=case, **variables)
        assert result.returncode == 0 and "feasible, interference 0.4" in result.stdout, result.stderr
        return result.stdout

    usual = jit.cache_folder()
    log = solve(usual)
    log = solve(usual) if "data saved" in log else log
    used = [Path(name) for name in re.findall(r"data loaded from '(.*)'", log)]
    for folder in {file.parent for file in used}:
        shutil.copytree(folder, tmp_path / folder.name)
    cut = tmp_path / min(used, key=lambda file: file.stat().st_size).relative_to(usual)
    cut.write_bytes(b"")
    assert f"data saved to '{cut}'" in solve(tmp_path)


@pytest.mark.parametrize(("argument", "locks"), [(1, 0), (0.5, 1)])
def test_a_process_takes_a_lock_only_to_compile_and_only_for_that_function(call, monkeypatch, argument, locks):
    taken = []
    monkeypatch.setattr(filelock, "FileLock", lambda path, **_: nullcontext(taken.append(Path(path).name)))
    call(argument)
    assert ["plus" in name for name in taken] == [True] * locks


def test_the_key_that_is_noted_for_a_module_is_used_only_while_it_is_whole_and_the_code_is_the_same(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    folder_of, module = jit._folder_of.__wrapped__, "solvers.compiled.rng"
    right = folder_of(module)
    (note,) = (tmp_path / "keys").iterdir()
    note.write_text("0" * 15)
    assert folder_of(module) == right
    note.write_text("0" * 16)
    assert folder_of(module) != right
    monkeypatch.setattr(jit, "_package_hash", lambda: "edited")
    assert folder_of(module) == right


@pytest.mark.parametrize(
    ("host", "chosen", "used"),
    [
        ("+avx512f,+avx512fp16", None, "+avx512f,+prefer-256-bit,+avx512fp16"),
        ("+avx2,-avx512f,+bmi", None, "+avx2,-avx512f,+bmi"),
        ("+avx512f,+bmi", "+avx2", "+avx2"),
    ],
)
def test_the_widest_vectors_are_avoided_unless_the_user_names_the_features(host, chosen, used):
    program = f"""
import numba.core.codegen
numba.core.codegen.get_host_cpu_features = lambda: {host!r}
numba.config.CPU_FEATURES = {chosen!r}
from solvers.compiled.rng import below
print(below.targetctx.codegen().magic_tuple()[2])
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == used

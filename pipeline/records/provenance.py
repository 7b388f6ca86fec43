"""Where and with what a result was computed."""

import json
import platform
import re
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from solvers.compiled.source import package_hash

NUMERICAL_PACKAGES = ("numba", "numpy", "ortools", "pytoulbar2", "ray", "scipy")


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "solvers": package_hash()}
    for package in NUMERICAL_PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed"
    return found


@cache
def machine() -> dict[str, str]:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return {
        "host": platform.node(),
        "cpu": model[1] if model else platform.machine(),
        "versions": json.dumps(versions()),
    }


@cache
def commit() -> str | None:
    """The checkout's commit, marked if files differ from it; else the installed version."""
    root = Path(__file__).parents[2]
    try:
        if not (root / ".git").exists():
            return f"v{metadata.version('freqlab')}"
        command = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return None

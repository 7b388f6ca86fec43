"""Starting a Python process that imports this very freqlab, whatever the working directory holds."""

import os
import sys
from pathlib import Path

PYTHON = (sys.executable, "-P")


def search_path() -> dict[str, str]:
    """For its environment."""
    given = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    folders = dict.fromkeys(map(os.path.abspath, [str(Path(__file__).parents[2]), *given]))
    return {"PYTHONPATH": os.pathsep.join(folders)}

"""Which MLflow is meant. This imports nothing of MLflow, so a wrong address is refused at once."""

import os
import re
from urllib.parse import unquote

from pipeline.console import warn
from solvers.model.errors import require

VARIABLE = "MLFLOW_TRACKING_URI"


def tracking_uri(given: str | None, how: str) -> str | None:
    """None is the folder's own database. `how` is the way to ask for the variable in this command."""
    variable = os.environ.get(VARIABLE)
    if given == "env":
        require(variable, f"{how} needs {VARIABLE}, which is not set")
        return variable
    if variable and variable != given:
        warn(f"{VARIABLE} is set but not used. To use it, add {how}.")
    return given


def without_login(uri: str) -> tuple[str, dict[str, str]]:
    """A web address without its password, and the variables that carry it. MLflow quotes addresses in its errors."""
    if not (parts := re.fullmatch(r"(https?://)([^/:]*):(?!\d+/)(.*)@(.*)", uri, re.I | re.S)):
        return uri, {}
    login = {"MLFLOW_TRACKING_USERNAME": unquote(parts[2]), "MLFLOW_TRACKING_PASSWORD": unquote(parts[3])}
    return parts[1] + parts[4], login

"""Frequency assignment as a library: `read` an instance, `solve` it, `check` a plan, or grow a `Deployment`."""

from solvers.api import check, read, solve
from solvers.deployment.live import Deployment
from solvers.model.errors import InputError, InputWarning
from solvers.model.score import Score
from solvers.model.search import Search
from solvers.model.solution import Found, Solution

__all__ = ["Deployment", "Found", "InputError", "InputWarning", "Score", "Search", "Solution", "check", "read", "solve"]

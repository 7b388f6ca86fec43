"""Frequency assignment as a library: `read` an instance, `solve` it, `check` a plan, or grow a `Deployment`."""

from solvers.api import check, read, solve
from solvers.core.errors import InputError, InputWarning
from solvers.core.found import Found
from solvers.core.score import Score
from solvers.core.search import Search
from solvers.core.solution import Solution
from solvers.deploying.live import Deployment

__all__ = ["Deployment", "Found", "InputError", "InputWarning", "Score", "Search", "Solution", "check", "read", "solve"]

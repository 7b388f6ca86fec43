"""Frequency assignment as a library: `read` an instance, `solve` it, `check` a plan, or grow a `Deployment`."""

from solvers.api import check, read, solve
from solvers.deployment.live import Deployment
from solvers.errors import InputError
from solvers.outcome import Found, Score
from solvers.search import Search
from solvers.solution import Solution

__all__ = ["Deployment", "Found", "InputError", "Score", "Search", "Solution", "check", "read", "solve"]

"""Frequency assignment as a library: `read` an instance, `solve` it, `check` a plan."""

from solvers.api import check, read, solve
from solvers.errors import InputError
from solvers.outcome import Found, Score
from solvers.search import Search
from solvers.solution import Solution

__all__ = ["Found", "InputError", "Score", "Search", "Solution", "check", "read", "solve"]

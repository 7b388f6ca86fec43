"""The words of a command line -> the words of each job, as Hydra's `--multirun` makes them."""

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, product

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from pipeline.console import warn
from solvers.model.errors import InputError, require

HYDRA_FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")
VERBATIM = ("out", "data", "mlflow.uri", "ray.address", *HYDRA_FOLDERS)
"""Keys whose values bypass Hydra's grammar, which mangles ordinary paths and addresses. They are still interpolated."""

MOST_JOBS = 1000
MOST_VALUES = 1_000_000
_TAKES_LIST = re.compile(
    r"(studies\.[^.]+\.)?(seeds|methods|instances|one_at_a_time)|add_methods|studies\.[^.]+\.axes\.[^.]+|budget\.\w+_instances"
)
_NAMES_INSTANCES = re.compile(r"((studies\.[^.]+\.)?instances|budget\.\w+_instances)(\.\d+)?")
_TOKEN = re.compile(r"""(?:^|(?<=[,\[(:]))\s*(['"])(?:\\.|(?!\1).)*\1(?=\s*(?:$|[,\])}]))|\\.|.""", re.S)
"""A whole value in quotes, an escaped letter, or a letter. A quote within a name is only a letter."""
ONE_STORE = "the jobs of --multirun share one store, one Ray and one MLflow"


def key_of(word: str) -> str:
    return word.partition("=")[0].lstrip("+~")


def parsed(word: str) -> Override:
    try:
        return OverridesParser.create().parse_overrides([word])[0]
    except HydraException as error:
        raise refused(error) from None


def refused(error: HydraException) -> InputError:
    lines = [line for line in str(error).splitlines()[:2] if not line.startswith("See http")]
    return InputError(f"cannot apply the overrides: {'. '.join(line.rstrip('.') for line in lines)}")


def verbatim(value: str) -> str | None:
    return value[1:-1] if _is_quoted(value) else None if value in ("null", "") else value


def _is_quoted(value: str) -> bool:
    return len(value) > 1 and value[0] == value[-1] and value[0] in "'\""


def jobs_of(words: Sequence[str], multirun: bool) -> list[list[str]]:
    """Without `multirun` there is one job, and several values for a key that takes a list are that list."""
    choices = [_choices(word, multirun) for word in words]
    count = math.prod(map(len, choices))
    require(count <= MOST_JOBS, f"this makes {count:,} jobs, and {MOST_JOBS:,} are allowed. Make some an axis.")
    return [list(job) for job in product(*choices)]


def _choices(word: str, multirun: bool) -> list[str]:
    start, equals, value = word.partition("=")
    key = key_of(word)
    require(equals or word.startswith("~"), f"'{word}' is not an override: write key=value")
    if key in VERBATIM:
        several = multirun and "," in re.sub(r"\$\{.*\}", "", value) and not _is_quoted(value)
        require(not several, f"{key} takes one value, because {ONE_STORE}. Put a value with a comma in inner quotes.")
        return [word]
    value = _with_quotes(value, bool(_NAMES_INSTANCES.fullmatch(key)))
    word = start + equals + value
    if not re.search("[,(]", value) or not (override := parsed(word)).is_sweep_override():
        return [word]
    require(override.is_discrete_sweep(), f"'{word}': name the values, as in a,b,c or range(1,4)")
    try:
        values = list(islice(override.sweep_string_iterator(), MOST_VALUES + 1))
    except HydraException:
        raise InputError(f"'{word}': name the values, as in a,b,c") from None
    require(0 < len(values) <= MOST_VALUES, f"'{word}' must give between 1 and {MOST_VALUES:,} values")
    is_seeds = key.rpartition(".")[2] == "seeds"
    if _TAKES_LIST.fullmatch(key) and (not multirun or (is_seeds and override.is_range_sweep())):
        return [f"{start}=[{','.join(values)}]"]
    require(multirun, f"{key} takes one value. To launch once with each of '{value}', add -m.")
    if is_seeds and all(map(str.isdecimal, values)):
        warn(f"each value of {word} is a count of seeds. For those very seeds, write {start}=[{','.join(values)}].")
    return [f"{start}={value}" for value in values]


def _with_quotes(value: str, is_path: bool) -> str:
    """Hydra's grammar refuses most letters and brackets, and reads `2024` as a number. This quotes such text."""
    quoted = QuotedString(value, Quote.single).with_quotes()
    # A path that exists is meant as it stands, even if it looks like a list.
    if is_path and re.search(r"[,\[(]", value) and os.path.exists(os.path.expanduser(value)):
        return quoted
    if not is_path and _reading(value):
        return value
    if len(items := _items(value)) > 1:
        return ",".join(_with_quotes(item.strip(), is_path) for item in items)
    if value.startswith("[") and value.endswith("]") and _items(value[1:-1]):
        return f"[{_with_quotes(value[1:-1].strip(), is_path)}]"
    if reading := _reading(value):
        return value if reading.is_sweep_override() or isinstance(reading.value(), str) else quoted
    is_mistyped = not is_path and re.match(r"""[\[{'"]|\w+\(""", value)
    return value if is_mistyped else quoted


def _reading(value: str) -> Override | None:
    with suppress(InputError):
        return parsed(f"key={value}")
    return None


def _items(value: str) -> list[str]:
    """Split at the commas outside of quotes and brackets. Empty if a bracket closes that was not opened."""
    items, depth = [""], 0
    for token in (match[0] for match in _TOKEN.finditer(value)):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if depth < 0:
            return []
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    return items

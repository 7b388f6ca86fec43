"""Command-line overrides -> a typed config, by Hydra."""

import re
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, cast, get_args, get_type_hints

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.grids import studies
from pipeline.grids.overrides import HYDRA_FOLDERS, ONE_STORE, VERBATIM, jobs_of, key_of, parsed, refused, verbatim
from pipeline.grids.schema import Config
from pipeline.public.collections import default_folder
from pipeline.report import claims
from solvers.model.errors import InputError, require, unknown, warn_at

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

FAN_OUT = ("auto", "always", "never")
RESERVED = ("store", "mlflow.db", "artifacts")
MULTIRUN = "hydra.mode=multirun"
_HONOURED = re.compile(r"hydra\.(mode=(multi)?run|job\.chdir=false|job\.name=.*|output_subdir=.*)", re.I)
_INSTEAD = {
    "launcher": "freqlab drives Ray itself; for a cluster, set ray.address",
    "sweeper": "give the values on the command line, with -m",
    "searchpath": "name the folder with --config-dir",
}
_BEGAN = time.localtime()
"""What `${now:...}` means, in every job."""


@dataclass(frozen=True)
class Request:
    """What the user asked for."""

    grid: str
    config: Config
    config_dir: Path | None
    overrides: tuple[str, ...]
    hydra_folder: Path | None = None
    """Where the job's config and overrides are to be written, as Hydra does."""


@dataclass
class Words:
    """One job's overrides, by who applies them."""

    grid: str | None = None
    file: Path = CONF / "config.yaml"
    for_hydra: list[str] = field(default_factory=list)
    verbatim: dict[str, str | None] = field(default_factory=dict)
    shortcuts: dict[str, Any] = field(default_factory=dict)


def is_multirun(overrides: Sequence[str]) -> bool:
    return any(word.lstrip("+").lower() == MULTIRUN for word in overrides)


def compose_requests(overrides: Sequence[str], config_dir: Path | None = None, multirun: bool = False) -> list[Request]:
    multirun = multirun or is_multirun(overrides)
    jobs = jobs_of(overrides, multirun)
    requests = [_request(job, config_dir, number if multirun else None) for number, job in enumerate(jobs)]
    for key in ("out", "dry_run", "ray", "mlflow", "limits"):
        is_shared = all(getattr(request.config, key) == getattr(requests[0].config, key) for request in requests)
        require(is_shared, f"{key} cannot differ between jobs, because {ONE_STORE}")
    return requests


def compose_request(overrides: Sequence[str], config_dir: Path | None = None) -> Request:
    return _request(jobs_of(overrides, multirun=False)[0], config_dir, None)


def _request(overrides: Sequence[str], config_dir: Path | None, number: int | None) -> Request:
    words = sorted_words(overrides, config_dir)
    if words.grid is None:
        raise InputError(f"name a grid, such as +grid=smoke. Choose from: {', '.join(choices('grid', config_dir))}.")
    with explained(words.file):
        whole = composed(words)
        config, folder = typed(whole), None
        if (key := _folder_key(words)) and whole.hydra.output_subdir:
            job = "" if number is None else str(number)
            folder = Path(str(OmegaConf.select(whole, key)), job, whole.hydra.output_subdir).expanduser()
    require(config.out, "out must name a folder")
    require(config.studies, f"{words.file}: the grid has no studies")
    config.data = default_folder() if config.data == "auto" else config.data
    every = config.studies.items()
    config.studies = {key: own for key, own in every if not (own.unless_data if config.data else own.needs_data)}
    wanted = "is for use without data" if config.data else "needs public data: see `freqlab fetch`, or set data=DIR"
    require(config.studies, f"{words.file}: every study of the grid {wanted}")
    _require_sound(config)
    return Request(words.grid, config, config_dir, tuple(overrides), folder)


def _require_sound(config: Config) -> None:
    claims.require_sound(config.claims)
    ray = config.ray
    for key in ("num_cpus", "max_cpus"):
        require(getattr(ray, key) is None or getattr(ray, key) >= 1, f"ray.{key} must be at least 1")
    for key in ("min_cpus", "min_nodes", "wait_seconds"):
        require(getattr(ray, key) >= 0, f"ray.{key} cannot be negative")
    require(ray.min_cpus <= (ray.max_cpus or ray.min_cpus), "ray.min_cpus cannot be above ray.max_cpus")
    if ray.fan_out not in FAN_OUT:
        raise unknown("value of ray.fan_out", ray.fan_out, FAN_OUT)
    for key, limit in vars(config.limits).items():
        require(limit is None or 0 < limit < 1e9, f"limits.{key} must be above 0 and below 1e9")


def sorted_words(overrides: Sequence[str], config_dir: Path | None) -> Words:
    words = Words()
    for word in overrides:
        key, (_, equals, value) = key_of(word), word.partition("=")
        if key in ("grid", "budget") and value:
            value = verbatim(value) or value
        if key in VERBATIM and equals:
            words.verbatim[key] = verbatim(value)
        elif key == "grid":
            require(words.grid is None, "name one grid at a time, or several as -m +grid=a,b")
            require(value not in RESERVED, f"a grid cannot be called '{value}'")
            words.grid, words.file = value, _find("grid", value, config_dir)
            words.for_hydra.insert(0, f"+grid='{value}'")
        elif studies.is_shortcut(key):
            require(not word.startswith("~"), f"'{word}': {key} can be set, but not removed")
            words.shortcuts[key] = parsed(word).value()
        elif re.match(r"hydra\b", key):
            hints = (hint for name, hint in _INSTEAD.items() if name in key)
            instead = next(hints, "docs/sweeps.md lists those that have")
            require(_HONOURED.fullmatch(word.lstrip("+")), f"{word} would have no effect: {instead}")
            words.for_hydra += [word.lstrip("+")] * (key != "hydra.mode")
        else:
            _require_known(key.split("."), (*studies.FOR_ALL, studies.ADDED))
            if key == "budget":
                _find("budget", value, config_dir)
            words.for_hydra.append(word)
    require(not words.verbatim.keys() >= set(HYDRA_FOLDERS), f"name only one of {' and '.join(HYDRA_FOLDERS)}")
    if config_dir:
        folder = str(config_dir.resolve()).replace("'", "\\'")
        words.for_hydra.append(f"hydra.searchpath=['file://{folder}']")
    return words


def _folder_key(words: Words) -> str | None:
    return next((key for key in HYDRA_FOLDERS if words.verbatim.get(key)), None)


def choices(group: str, config_dir: Path | None) -> dict[str, Path]:
    folders = [folder / group for folder in (config_dir, CONF) if folder]
    return {file.stem: file for folder in folders for file in sorted(folder.glob("*.yaml"))}


def named_in_grids() -> dict[str, tuple[str, dict[str, Any]]]:
    """The methods that our grids give names of their own, each as a built-in method and its parameters."""
    grids = (yaml.safe_load(file.read_bytes()) for file in choices("grid", None).values())
    lists = (study.get("methods", []) for grid in grids for study in grid.get("studies", {}).values())
    entries = [dict(item) for items in lists for item in items if isinstance(item, dict) and "name" in item]
    return {entry.pop("name"): (entry.pop("method"), entry) for entry in entries}


def _find(group: str, name: str, config_dir: Path | None) -> Path:
    if config_dir and not config_dir.is_dir():
        raise InputError.at(config_dir, None, "no such folder")
    known = choices(group, config_dir)
    if name not in known:
        raise unknown(group, name, known)
    own = config_dir / group / f"{name}.yaml" if config_dir else known[name]
    if own.exists() and own.resolve() != known[name].resolve():
        raise InputError.at(own, None, f"'{name}' is the name of a built-in {group}: rename the file")
    text = known[name].read_bytes()
    if group == "grid" and not re.search(rb"^#\s*@package _global_", text, re.M):
        raise InputError.at(known[name], 1, "a grid must begin with the line '# @package _global_'")
    if section := re.search(rb"^hydra\s*:", text, re.M):
        line = text.count(b"\n", 0, section.start()) + 1
        warn_at(known[name], line, "the section 'hydra' has no effect. Set out, or use -m, instead.")
    return known[name]


def _require_known(path: list[str], also: Sequence[str] = ()) -> None:
    """Refuse a key that the schema lacks. Hydra alone would accept it after a plus sign."""
    node: Any = Config
    for depth, name in enumerate(path):
        if is_dataclass(node):
            known = [part.name for part in fields(node)] + ["grid"] * (depth == 0)
            if name not in known:
                prefix = "".join(f"{part}." for part in path[:depth])
                error = unknown("key", prefix + name, [prefix + key for key in [*known, *(() if depth else also)]])
                could_be_parameter = also and depth == 0 and len(path) == 2
                hint = " A method's parameter is set as methods.METHOD.PARAMETER=VALUE." if could_be_parameter else ""
                raise InputError(f"{error}{hint}")
            node = get_type_hints(node).get(name)
            node = get_args(node)[0] if isinstance(node, UnionType) else node  # it may be None
        else:
            node = get_args(node)[-1] if get_args(node) else None


def _require_all_known(values: Any, path: list[str]) -> None:
    _require_known(path)
    if isinstance(values, dict):
        for key, value in values.items():
            _require_all_known(value, [*path, str(key)])


@contextmanager
def explained(file: Path) -> Iterator[None]:
    """Hydra is ready inside, and its errors become plain messages."""
    try:
        with initialize_config_dir(str(CONF), "freqlab", version_base="1.3"):
            OmegaConf.register_new_resolver("now", lambda pattern: time.strftime(pattern, _BEGAN), replace=True)
            yield
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        raise InputError.at(mark.name if mark else file, mark.line + 1 if mark else None, str(error.problem)) from None
    except (yaml.YAMLError, UnicodeDecodeError) as error:
        raise InputError.at(file, None, f"not readable as YAML: {str(error).splitlines()[0]}") from None
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        if unset := re.search("Environment variable '.*' not found", cause):
            cause = unset[0]
        elif error.full_key == "mlflow.uri":  # the message could quote a part of a password
            cause = r"its ${...} cannot be resolved. If that is meant as plain text, write \${."
        raise InputError(f"{error.full_key or file}: {cause}") from None
    except HydraException as error:
        raise refused(error) from None


def composed(words: Words) -> DictConfig:
    """With Hydra's own section, and with nothing resolved."""
    whole = defined = _compose(words.for_hydra)
    named = {key_of(word) for word in words.for_hydra}
    if replacing := {key for key in named if re.fullmatch(r"studies\.[^.]+\.methods", key)}:
        others = [word for word in words.for_hydra if not key_of(word).startswith(tuple(replacing))]
        defined = _compose(others)
    OmegaConf.set_struct(whole, False)
    try:
        _require_all_known(OmegaConf.to_container(without_hydra(whole)), [])
    except InputError as error:
        raise InputError.at(words.file, None, str(error)) from None
    folder = {"out": f"${{hydra:{key.removeprefix('hydra.')}}}"} if (key := _folder_key(words)) else {}
    for name, text in (folder | words.verbatim).items():
        OmegaConf.update(whole, name, text or "" if name == "out" else text)
    whole.hydra.runtime.output_dir = "${out}" if key is None else f"${{{key}}}"
    HydraConfig.instance().set_config(whole)
    studies.complete(whole, words.shortcuts, named, defined)
    return whole


def _compose(overrides: list[str]) -> DictConfig:
    with warnings.catch_warnings(action="ignore"):
        return compose("config", overrides, return_hydra_config=True)


def without_hydra(whole: DictConfig) -> DictConfig:
    return OmegaConf.masked_copy(whole, [str(key) for key in whole if key != "hydra"])


def typed(whole: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(Config), without_hydra(whole))))

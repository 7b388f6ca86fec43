"""Command-line overrides -> a typed config, by Hydra."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, cast, get_args, get_type_hints

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.console import warn
from pipeline.grids.schema import Config
from solvers.core.errors import InputError, require, unknown

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

VERBATIM = ("out", "data", "mlflow.uri", "ray.address")
"""Keys whose values bypass Hydra's grammar, which mangles ordinary paths and addresses."""

FAN_OUT = ("auto", "always", "never")
RESERVED = ("store", "mlflow.db", "artifacts")


@dataclass(frozen=True)
class Request:
    """What the user asked for."""

    grid: str
    config: Config
    config_dir: Path | None
    overrides: tuple[str, ...]


def compose_request(overrides: Sequence[str], config_dir: Path | None = None) -> Request:
    verbatim, for_hydra, grid = {}, [], None
    for override in overrides:
        key, equals, value = override.partition("=")
        require(equals or key.startswith("~"), f"'{override}' is not an override: write key=value")
        name = key.lstrip("+~")
        if name in VERBATIM and equals:
            quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
            verbatim[name] = value[1:-1] if quoted else None if value in ("null", "") else value
        elif name == "grid":
            require(grid is None, "name one grid at a time")
            grid = value
        else:
            _require_known(name.split("."))
            if name == "budget":
                _find("budget", value, config_dir)
            for_hydra.append(override)
    if grid is None:
        raise InputError(f"name a grid, such as +grid=smoke. Choose from: {', '.join(_choices('grid', config_dir))}.")
    require(grid not in RESERVED, f"a grid cannot be called '{grid}'")
    file = _find("grid", grid, config_dir)
    config = _compose(file, [f"+grid='{grid}'", *for_hydra], config_dir)
    for name, text in verbatim.items():
        section, _, last = name.rpartition(".")
        setattr(getattr(config, section) if section else config, last, text)
    require(config.out, "out must name a folder")
    require(config.studies, f"{file}: the grid has no studies")
    config.studies = {key: study for key, study in config.studies.items() if config.data or not study.needs_data}
    require(config.studies, f"{file}: every study of the grid needs data=DIR")
    require(config.ray.num_cpus is None or config.ray.num_cpus >= 1, "ray.num_cpus must be at least 1")
    if config.ray.fan_out not in FAN_OUT:
        raise unknown("value of ray.fan_out", config.ray.fan_out, FAN_OUT)
    for key, limit in vars(config.limits).items():
        require(limit is None or 0 < limit < 1e9, f"limits.{key} must be above 0 and below 1e9")
    return Request(grid, config, config_dir, tuple(overrides))


def _choices(group: str, config_dir: Path | None) -> dict[str, Path]:
    folders = [folder / group for folder in (config_dir, CONF) if folder]
    return {file.stem: file for folder in folders for file in sorted(folder.glob("*.yaml"))}


def _find(group: str, name: str, config_dir: Path | None) -> Path:
    if config_dir and not config_dir.is_dir():
        raise InputError.at(config_dir, None, "no such folder")
    choices = _choices(group, config_dir)
    if name not in choices:
        raise unknown(group, name, choices)
    own = config_dir / group / f"{name}.yaml" if config_dir else choices[name]
    if own.exists() and own.resolve() != choices[name].resolve():
        raise InputError.at(own, None, f"'{name}' is the name of a built-in {group}: rename the file")
    if group == "grid" and not re.search(rb"^#\s*@package _global_", choices[name].read_bytes(), re.M):
        raise InputError.at(choices[name], 1, "a grid must begin with the line '# @package _global_'")
    return choices[name]


def _require_known(path: list[str]) -> None:
    """Refuse a key that the schema lacks. Hydra alone would accept it after a plus sign."""
    node: Any = Config
    for depth, name in enumerate(path):
        if is_dataclass(node):
            known = [field.name for field in fields(node)] + ["grid"] * (depth == 0)
            if name not in known:
                prefix = "".join(f"{part}." for part in path[:depth])
                raise unknown("key", prefix + name, [prefix + key for key in known])
            node = get_type_hints(node).get(name)
        else:
            node = get_args(node)[-1] if get_args(node) else None


def _require_all_known(values: Any, path: list[str]) -> None:
    _require_known(path)
    if isinstance(values, dict):
        for key, value in values.items():
            _require_all_known(value, [*path, str(key)])


def _inherit(composed: DictConfig) -> None:
    """A study that is `like` an earlier one takes from it whatever it does not set, and goes if that was removed."""
    OmegaConf.set_struct(composed, False)
    studies = composed.get("studies")
    for key, study in list(studies.items()) if isinstance(studies, DictConfig) else []:
        if isinstance(study, DictConfig) and (like := study.get("like")):
            require(isinstance(like, str), f"studies.{key!s}.like must be the name of a study")
            if isinstance(studies.get(like), DictConfig):
                studies[key] = OmegaConf.merge(studies[like], study)
            else:
                warn(f"skipping studies.{key!s}: it is like '{like}', and the grid has no such study")
                del studies[key]


def _compose(file: Path, overrides: list[str], config_dir: Path | None) -> Config:
    if config_dir:
        folder = str(config_dir.resolve()).replace("'", "\\'")
        overrides = [*overrides, f"hydra.searchpath=['file://{folder}']"]
    try:
        with warnings.catch_warnings(action="ignore"), initialize_config_dir(str(CONF), version_base="1.3"):
            composed = compose("config", overrides)
        try:
            _require_all_known(OmegaConf.to_container(composed), [])
        except InputError as error:
            raise InputError.at(file, None, str(error)) from None
        _inherit(composed)
        return cast(Config, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(Config), composed)))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        raise InputError.at(mark.name if mark else file, mark.line + 1 if mark else None, str(error.problem)) from None
    except (yaml.YAMLError, UnicodeDecodeError) as error:
        raise InputError.at(file, None, f"not readable as YAML: {str(error).splitlines()[0]}") from None
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key or file}: {str(error).splitlines()[0]}") from None
    except HydraException as error:
        lines = [line for line in str(error).splitlines()[:2] if not line.startswith("See http")]
        raise InputError(f"cannot apply the overrides: {'. '.join(line.rstrip('.') for line in lines)}") from None

"""Completing the studies of a composed config: `like`, and the overrides that reach into a study or into all of them.

`seeds=3` holds for every study, `methods.lns.size=8` for every method of that name, and
`studies.a.methods.lns.size=8` for that of one study.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from omegaconf import DictConfig, ListConfig, OmegaConf

from pipeline.console import warn
from solvers.methods import METHODS
from solvers.model.errors import require, unknown, warn_at

FOR_ALL = ("instances", "methods", "seeds", "work", "seconds", "cpu_seconds", "workers", "objective", "generator_seed")
ADDED = "add_methods"
_PARAMETER = re.compile(r"(?:studies\.([^.]+)\.)?methods\.(?!\d+\.)(.+)\.([^.]+)")
"""A number in place of the name is an index, which is Hydra's own business."""
_BUILT_IN = {method.name for methods in METHODS.values() for method in methods}


def is_shortcut(key: str) -> bool:
    lacks_parameter = re.fullmatch(r"(studies\.[^.]+\.)?methods\.(?!\d+$)[^.]+", key)
    require(not lacks_parameter, f"{key}: name a parameter too, as in methods.lns.size=8")
    return key in (*FOR_ALL, ADDED) or bool(_PARAMETER.fullmatch(key))


def label_of(item: Any) -> str:
    """What an entry of `methods` is called."""
    if not isinstance(item, Mapping):
        return str(item).rpartition(".")[2]
    return str(item.get("name") or label_of(item.get("_target_") or item.get("method") or "command"))


def complete(composed: DictConfig, shortcuts: Mapping[str, Any], named: set[str], defined: DictConfig) -> None:
    """`named` are the keys that the command line sets in full. `defined` is the config without those for methods."""
    _listify(composed.get("budget"), [f"{kind}_instances" for kind in ("scenario", "link", "cell")])
    edits = _parameters(shortcuts)
    for key, study in _studies(composed):
        for name in FOR_ALL:
            is_own = name in study or not study.get("like")
            if name in shortcuts and name != "methods" and is_own and f"studies.{key}.{name}" not in named:
                study[name] = shortcuts[name]
        if like := study.get("like"):
            require(isinstance(like, str), f"studies.{key}.like must be the name of a study")
            if not isinstance(composed.studies.get(like), DictConfig):
                warn(f"skipping studies.{key}: it is like '{like}', and the grid has no such study")
                del composed.studies[key]
                continue
            composed.studies[key] = OmegaConf.merge(composed.studies[like], study)
            study = composed.studies[key]
        _listify(study, ["instances", "methods", "one_at_a_time"])
        if f"studies.{key}.methods" in named:
            _recall(key, study, _entries(OmegaConf.select(defined, f"studies.{key}")))
        for label, name, value in edits.pop(key, []):
            _set_parameter({key: study}, label, name, value, set())
    if missing := [key for key in edits if key]:
        raise unknown("study", missing[0], dict(_studies(composed)))
    if "methods" in shortcuts:
        _choose(composed, shortcuts["methods"], named)
    if ADDED in shortcuts:
        _add(composed, shortcuts[ADDED])
    for label, name, value in edits[None]:
        _set_parameter(dict(_studies(composed)), label, name, value, set(shortcuts))


def _studies(composed: DictConfig) -> list[tuple[str, DictConfig]]:
    """What has another shape is left for the schema to refuse."""
    studies = composed.get("studies")
    items = studies.items() if isinstance(studies, DictConfig) else []
    return [(str(key), study) for key, study in items if isinstance(study, DictConfig)]


def _listify(section: Any, names: Sequence[str]) -> None:
    """A value may refer to a default of the schema, which is not there yet."""
    for name in names if isinstance(section, DictConfig) else ():
        value = OmegaConf.select(section, name, throw_on_resolution_failure=False)
        if not isinstance(value, ListConfig | None):
            section[name] = [value]


def _entries(study: Any) -> dict[str, Any]:
    methods = study.get("methods") if isinstance(study, DictConfig) else None
    items = methods if isinstance(methods, ListConfig) else [] if methods is None else [methods]
    return {label_of(item): item for item in items}


def _recall(key: str, study: DictConfig, before: Mapping[str, Any]) -> None:
    """In a list that replaces the grid's, a name that only the grid knows means the grid's entry."""
    for k, item in enumerate(study.get("methods") or []):
        if isinstance(item, str) and isinstance(entry := before.get(item), DictConfig):
            if item not in _BUILT_IN:
                study.methods[k] = entry
            elif settings := [str(name) for name in entry if name not in ("method", "name")]:
                cause = f"'{item}' has its defaults here, while the grid sets its {', '.join(settings)}"
                warn_at(f"studies.{key}.methods", None, f"{cause}. To keep those, write methods=... without the study.")


def _choose(composed: DictConfig, wanted: Any, named: set[str]) -> None:
    """A method that the grid has stays where it is, as it is defined there. Any other joins every study."""
    wanted = wanted if isinstance(wanted, list) else [wanted]
    studies = [(key, study) for key, study in _studies(composed) if f"studies.{key}.methods" not in named]
    known = {label for _, study in studies for label in _entries(study)}
    for key, study in studies:
        own = _entries(study)
        chosen = [own.get(item, item) if isinstance(item, str) else item for item in wanted]
        study.methods = [item for item in chosen if not (isinstance(item, str) and item in known - set(own))]
        if wanted and not study.methods:
            del composed.studies[key]
    if skipped := [key for key, _ in studies if key not in composed.studies]:
        warn_at("methods", None, f"skipping the studies that have none of these: {', '.join(skipped)}")


def _add(composed: DictConfig, wanted: Any) -> None:
    """To every study that lacks them."""
    items = wanted if isinstance(wanted, list) else [wanted]
    for _, study in _studies(composed):
        new = [item for item in items if isinstance(item, dict) or label_of(item) not in _entries(study) or "." in item]
        study.methods = [*(study.get("methods") or []), *new]


def _parameters(shortcuts: Mapping[str, Any]) -> dict[str | None, list[tuple[str, str, Any]]]:
    """The method, parameter and value of each such override, by study. Those for all studies are under None."""
    edits = defaultdict(list)
    for key, value in shortcuts.items():
        if found := _PARAMETER.fullmatch(key):
            edits[found[1]].append((found[2], found[3], value))
    return edits


def _set_parameter(studies: Mapping[str, DictConfig], label: str, name: str, value: Any, unless: set[str]) -> None:
    if label not in (labels := {label for study in studies.values() for label in _entries(study)}):
        raise unknown("method", label, labels)
    for key, study in studies.items():
        for k, item in enumerate(study.get("methods") or []):
            if label_of(item) == label and f"studies.{key}.methods.{label}.{name}" not in unless:
                is_axis = name in (study.get("axes") or {})
                require(not is_axis, f"{name} is an axis of the study {key}: set studies.{key}.axes.{name} instead")
                entry = item if isinstance(item, DictConfig) else {"method": item}
                # A new list, since this one may be another study's too, by interpolation.
                study.methods = [*study.methods[:k], OmegaConf.merge(entry, {name: value}), *study.methods[k + 1 :]]

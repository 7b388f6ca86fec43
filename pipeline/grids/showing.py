"""A config as text: Hydra's `--cfg` and `--info`, and the folder `.hydra`."""

import io
import logging
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

from pipeline.grids.config import Request, composed, explained, sorted_words, typed, without_hydra
from pipeline.grids.overrides import HYDRA_FOLDERS
from pipeline.passwords import all_hidden, hidden
from solvers.formats.files import write_atomically
from solvers.model.errors import require

TOPICS = ("plugins", "searchpath", "defaults-tree", "defaults", "config")


def _yaml(value: Any) -> str:
    return yaml.safe_dump(all_hidden(value), sort_keys=False, allow_unicode=True).removesuffix("...\n")


def config_text(
    overrides: Sequence[str], config_dir: Path | None, kind: str, package: str | None, resolve: bool
) -> str:
    """`kind` is `job`, `hydra` or `all`."""
    words = sorted_words(overrides, config_dir)
    with explained(words.file):
        whole = composed(words)
        config = typed(whole)
        if resolve:  # a study may refer to a key that the budget's file leaves to its default
            whole.budget = vars(config.budget)
        parts: Any = OmegaConf.to_container(without_hydra(whole), resolve=resolve) if kind != "hydra" else {}
        if kind != "job":
            OmegaConf.set_readonly(whole.hydra, False)
            whole.hydra.job.num = whole.hydra.job.id = 0
            if not words.verbatim.keys() & set(HYDRA_FOLDERS):
                whole.hydra.run.dir = whole.hydra.sweep.dir = config.out
            parts = {"hydra": OmegaConf.to_container(whole.hydra, resolve=resolve), **parts}
    if package in (None, "_global_"):
        return _yaml(parts)
    for name in str(package).split("."):
        require(isinstance(parts, dict) and name in parts, f"the config has no package '{package}'")
        parts = parts[name]
    return f"# @package {package}\n" * isinstance(parts, dict | list) + _yaml(parts)


def info_text(overrides: Sequence[str], config_dir: Path | None, topic: str) -> str:
    config = config_text(overrides, config_dir, "job", None, resolve=False)  # Hydra's own would lack what we apply
    words, text = sorted_words(overrides, config_dir), io.StringIO()
    root = logging.getLogger()
    level, handlers = root.level, root.handlers
    try:
        with explained(words.file), redirect_stdout(text), warnings.catch_warnings(action="ignore"):
            hydra: Any = GlobalHydra.instance().hydra
            for name in TOPICS if topic == "all" else [topic]:
                root.handlers = []  # each call adds one
                if name == "config":
                    print(f"\nConfig\n******\n{config}", end="")
                else:
                    hydra.show_info(name, "config", words.for_hydra)
    finally:
        root.setLevel(level)
        root.handlers = handlers
    return hidden(text.getvalue())


def write_hydra_folder(request: Request) -> None:
    if folder := request.hydra_folder:
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / "config.yaml", _yaml(asdict(request.config)))
        write_atomically(folder / "overrides.yaml", _yaml(request.overrides))

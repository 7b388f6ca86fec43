"""How a launch's runs are divided for the report, and alike for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from pipeline.report.papers import PAPERS
from pipeline.report.selecting import by_set, labelled, set_suffixes, set_title, where


class Part(NamedTuple):
    """The runs that one entry of the grid asked for, which are ranked together."""

    key: str
    runs: pd.DataFrame
    axes: list[str]


class Section(NamedTuple):
    """A study, or for a paper's study one set of its instances."""

    study: str
    title: str
    suffix: str
    """What the keys of its tables end in. It is empty for a study's first set."""
    runs: pd.DataFrame
    parts: list[Part]


def sections(runs: pd.DataFrame, entries: Mapping[str, Any]) -> Iterator[Section]:
    for study, of_study in runs.groupby("study", sort=False):
        sets = by_set(of_study) if study in PAPERS else {"": of_study}
        for name, suffix in set_suffixes(sets).items():
            parts = []
            for key, entry in entries.items():
                if len(own := where(sets[name], part=key)):
                    is_divided, axes = len(own) < len(where(of_study, part=key)), list(entry["axes"])
                    parts.append(Part(key + suffix * is_divided, labelled(own, axes), axes))
            yield Section(
                str(study), f"{study} on {set_title(name)}" if name else str(study), suffix, sets[name], parts
            )

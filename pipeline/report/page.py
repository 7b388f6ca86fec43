"""The report of one grid: one HTML file that works offline, and each table and plot as files."""

import base64
import re
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report import general
from pipeline.report.claims import Judged, claims_table, evidence_table, judge
from pipeline.report.drawing import png
from pipeline.report.papers import dupont, linhares, mabed, palpant
from pipeline.report.selecting import labelled, where
from pipeline.report.series import Plot, plots
from pipeline.report.table import Table
from solvers.core.objectives import OBJECTIVES
from solvers.formats.files import write_atomically

PAPERS = {"dynamic": dupont, "availability": linhares, "cumulative": palpant, "traffic": mabed}


@dataclass
class Section:
    name: str
    origins: list[str]
    runs: int
    paper_tables: list[Table] = field(default_factory=list)
    general_tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)


def write_report(manifest: Manifest, runs: pd.DataFrame, store: Store, folder: Path, stamp: str) -> None:
    if "repairs" in runs and "blockings" in runs:
        runs = runs.assign(repairs_per_blocking=runs.repairs / runs.blockings.where(runs.blockings > 0))
    for objective in OBJECTIVES.values():
        if (maximised := runs.objective_name == objective.name).any() and objective.shortfall in runs:
            # All that follows minimises, so it is shown the shortfall.
            most = runs[objective.name] + runs[objective.shortfall]
            runs = runs.assign(**{key: runs[key].mask(maximised, most - runs[key]) for key in ("objective", "bound")})
    budget = manifest.config["budget"]
    sections: list[Section] = []
    judged: list[Judged] = []
    for study, own in runs.groupby("study", sort=False):
        sections.append(_section(str(study), own, manifest.config["studies"], store))
        if paper := PAPERS.get(str(study)):
            verdicts = [judge(claim, str(study), own, budget["name"]) for claim in paper.CLAIMS]
            judged += [item for item in verdicts if any(c.instances for c in item.comparisons)]
            sections[-1].paper_tables = [table for table in paper.tables(own) if table.rows]
    attention = general.attention(runs) if len(runs) else None
    claims = [claims_table(judged), evidence_table(judged)] if judged else []

    for name in ("tables", "plots"):
        shutil.rmtree(folder / name, ignore_errors=True)
        (folder / name).mkdir(exist_ok=True)
    for table in [
        *filter(None, [attention]),
        *claims,
        *(t for s in sections for t in s.paper_tables + s.general_tables),
    ]:
        for suffix, text in (("csv", table.csv()), ("md", table.markdown()), ("tex", table.latex())):
            (folder / "tables" / f"{_file_name(table.key)}.{suffix}").write_text(text, encoding="utf-8")
    images = {}
    for plot in (plot for section in sections for plot in section.plots):
        (folder / "plots" / f"{_file_name(plot.key)}.png").write_bytes(picture := png(plot))
        images[plot.key] = base64.b64encode(picture).decode()

    template = jinja2.Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True)
    page = template.render(
        stamp=stamp,
        grid=manifest.grid,
        budget=budget,
        stored=len(runs),
        planned=len(manifest.rows),
        attention=attention,
        claims=claims,
        sections=sections,
        images=images,
    )
    write_atomically(folder / "report.html", page)


def _section(study: str, runs: pd.DataFrame, parts: dict[str, Any], store: Store) -> Section:
    section = Section(study, list(runs.origin.unique()), len(runs))
    for key, part in parts.items():
        if len(own := where(runs, part=key)):
            own = labelled(own, list(part["axes"]))
            section.general_tables += general.tables(key, own)
            generated = " and ".join(origin for origin in own.origin.unique() if origin not in ("public", "own"))
            for plot in plots(key, own, list(part["axes"]), store):
                section.plots.append(
                    replace(plot, title=f"{plot.title} ({generated} instances)") if generated else plot
                )
    return section


def _file_name(key: str) -> str:
    return re.sub(r"[^\w-]", lambda match: f"%{ord(match[0]):02X}", key)

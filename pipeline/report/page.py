"""The report of one grid: one HTML file that works offline, and each table and plot as files."""

import base64
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pipeline.records.folders import FOLDERS, file_name, write_own
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report import general, wording
from pipeline.report.claims import stored_claims
from pipeline.report.drawing import Plot, png
from pipeline.report.forest import forest_png
from pipeline.report.judging import judge_all
from pipeline.report.papers import PAPERS
from pipeline.report.ranking import overview
from pipeline.report.selecting import by_set, labelled, set_suffixes, set_title, where
from pipeline.report.series import plots
from pipeline.report.table import ReportTable
from pipeline.report.verdicts import by_paper, claims_table, evidence_table, verdicts_table
from solvers.model.objectives import OBJECTIVES


@dataclass
class Section:
    study: str
    name: str
    origins: list[str]
    runs: int
    leads: bool = True
    """False for the further sets of a paper's study, which start folded."""
    paper_tables: list[ReportTable] = field(default_factory=list)
    general_tables: list[ReportTable] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)


def write_report(manifest: Manifest, runs: pd.DataFrame, store: Store, folder: Path, stamp: str) -> None:
    for objective in OBJECTIVES.values():
        if (maximised := runs.objective_name == objective.name).any() and objective.shortfall in runs:
            # All that follows minimises, so it is shown the shortfall.
            most = runs[objective.name] + runs[objective.shortfall]
            turned = ("objective", "bound", "best_known")
            runs = runs.assign(**{key: runs[key].mask(maximised, most - runs[key]) for key in turned})
    runs = runs.assign(graph=runs.graph.fillna(runs.instance))
    budget = manifest.config["budget"]
    sections: list[Section] = []
    for study, own in runs.groupby("study", sort=False):
        paper = PAPERS.get(str(study))
        sets = by_set(own) if paper else {"": own}
        for name, suffix in set_suffixes(sets).items():
            title = f"{study} on {set_title(name)}" if paper else str(study)
            sections.append(section := _section(title, suffix, sets[name], own, manifest.config["studies"], store))
            shown = [replace(one, key=one.key + suffix) for one in (paper.exhibits(sets[name]) if paper else ())]
            section.paper_tables = [one for one in shown if isinstance(one, ReportTable) and one.rows]
            section.plots[:0] = (one for one in shown if isinstance(one, Plot))
    attention = general.attention(runs) if len(runs) else None
    compared = overview({str(name): own for name, own in runs.groupby("study", sort=False) if name not in PAPERS})
    papers = by_paper(judge_all(stored_claims(manifest.config), runs))
    claims = [make(papers, budget["name"]) for make in (verdicts_table, claims_table, evidence_table) if papers]

    files: dict[str, str | bytes] = {}
    of_studies = [table for section in sections for table in section.paper_tables + section.general_tables]
    for table in filter(None, [attention, compared, *claims, *of_studies]):
        for suffix, text in (("csv", table.csv()), ("md", table.markdown()), ("tex", table.latex())):
            files[f"tables/{file_name(table.key)}.{suffix}"] = text
    pictures = {plot.key: png(plot) for section in sections for plot in section.plots}
    pictures |= {one.plot_of(own): forest_png(own, one.title_of(own)) for one in papers for own in one.judged}
    files |= {f"plots/{file_name(key)}.png": picture for key, picture in pictures.items()}

    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    templates.filters["set_title"] = set_title
    page = templates.get_template("page.html").render(
        stamp=stamp,
        grid=manifest.grid,
        # A launch keeps its budget's note, and that of an earlier release gave this advice.
        budget=budget | {"note": budget["note"].removesuffix(". Cite verdicts from budget=standard")},
        stored=len(runs),
        planned=len(manifest.rows),
        attention=attention,
        overview=compared,
        papers=papers,
        wording=wording,
        table_keys={table.key for table in of_studies},
        failed=int((runs.status == "failed").sum()),
        sections=sections,
        images={key: base64.b64encode(picture).decode() for key, picture in pictures.items()},
    )
    write_own(folder, files | {"report.html": page}, drop=[*FOLDERS, "report.html"])


def _section(
    title: str, suffix: str, runs: pd.DataFrame, all_sets: pd.DataFrame, parts: dict[str, Any], store: Store
) -> Section:
    section = Section(str(runs.study.iloc[0]), title, list(runs.origin.unique()), len(runs), leads=not suffix)
    for key, part in parts.items():
        if len(own := where(runs, part=key)):
            own = labelled(own, axes := list(part["axes"]))
            name = key + suffix * (len(own) < len(where(all_sets, part=key)))
            section.general_tables += general.tables(name, own)
            generated = " and ".join(origin for origin in own.origin.unique() if origin not in ("public", "own"))
            caveat = f" ({generated} instances)" if generated else ""
            section.plots += (replace(plot, title=plot.title + caveat) for plot in plots(name, own, axes, store))
    return section

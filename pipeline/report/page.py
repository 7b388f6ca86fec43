"""The report of one grid: one HTML file that works offline, and each table and plot as files."""

import base64
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pipeline.public.collections import credits_of
from pipeline.records.folders import FOLDERS, file_name, write_own
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report import general, wording
from pipeline.report.claims import stored_claims
from pipeline.report.critical import Diagram, critical_difference, drawn_diagram
from pipeline.report.drawing import Plot, drawn
from pipeline.report.forest import drawn_forest
from pipeline.report.judging import judge_all
from pipeline.report.latex import latex
from pipeline.report.papers import PAPERS
from pipeline.report.ranking import overview
from pipeline.report.sections import Section, sections
from pipeline.report.selecting import budget_of, minimised, set_title
from pipeline.report.series import plots
from pipeline.report.table import ReportTable
from pipeline.report.verdicts import by_paper, claims_table, evidence_table, verdicts_table

FORMS = {"tables": {"csv": "CSV", "md": "Markdown", "tex": "LaTeX"}, "plots": {"png": "PNG", "pdf": "PDF"}}


@dataclass
class Chapter:
    """What the page shows of a section."""

    section: Section
    paper_tables: list[ReportTable] = field(default_factory=list)
    general_tables: list[ReportTable] = field(default_factory=list)
    plots: list[Plot | Diagram] = field(default_factory=list)


def write_report(manifest: Manifest, runs: pd.DataFrame, store: Store, folder: Path, stamp: str) -> None:
    runs = minimised(runs)
    # A budget's name and note say how it compares with the papers'. An earlier release stored this advice with it.
    budget = manifest.config["budget"] if any(row["study"] in PAPERS for row in manifest.rows) else None
    budget = budget and budget | {"note": budget["note"].removesuffix(". Cite verdicts from budget=standard")}
    chapters = [_chapter(section, store) for section in sections(runs, manifest.config["studies"])]
    attention = general.attention(runs) if len(runs) else None
    compared = overview({str(name): own for name, own in runs.groupby("study", sort=False) if name not in PAPERS})
    papers, at = by_paper(judge_all(stored_claims(manifest.config), runs)), budget and f", at budget {budget['name']}"
    claims = [make(papers, at or "") for make in (verdicts_table, claims_table, evidence_table) if papers]
    claims = [table if budget else replace(table, budget=budget_of(runs)) for table in claims]

    files: dict[str, str | bytes] = {}
    of_studies = [table for chapter in chapters for table in chapter.paper_tables + chapter.general_tables]
    for table in filter(None, [attention, compared, *claims, *of_studies]):
        for suffix, text in (("csv", table.csv()), ("md", table.markdown()), ("tex", latex(table))):
            files[f"tables/{file_name(table.key)}.{suffix}"] = text
    every = (plot for chapter in chapters for plot in chapter.plots)
    pictures = {plot.key: drawn(plot) if isinstance(plot, Plot) else drawn_diagram(plot) for plot in every}
    pictures |= {one.plot_of(own): drawn_forest(own, one.title_of(own)) for one in papers for own in one.judged}
    files |= {f"plots/{file_name(key)}.{suffix}": own[suffix] for key, own in pictures.items() for suffix in own}

    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    templates.filters |= {"set_title": set_title, "file_name": file_name, "credits_of": credits_of}
    page = templates.get_template("page.html").render(
        stamp=stamp,
        grid=manifest.grid,
        budget=budget,
        limits=budget_of(runs),
        by_cpu="cpu_budget" in runs,
        forms=FORMS,
        stored=len(runs),
        planned=len(manifest.rows),
        attention=attention,
        overview=compared,
        papers=papers,
        claims=claims,
        wording=wording,
        table_keys={table.key for table in of_studies},
        failed=int((runs.status == "failed").sum()),
        chapters=chapters,
        images={key: base64.b64encode(own["png"]).decode() for key, own in pictures.items()},
    )
    write_own(folder, files | {"report.html": page}, drop=[*FOLDERS, "report.html"])


def _chapter(section: Section, store: Store) -> Chapter:
    exhibits = PAPERS[section.study].exhibits(section.runs) if section.study in PAPERS else ()
    shown = [replace(one, key=one.key + section.suffix) for one in exhibits]
    chapter = Chapter(section, [one for one in shown if isinstance(one, ReportTable) and one.rows])
    chapter.plots += (one for one in shown if isinstance(one, Plot))
    for key, runs, axes in section.parts:
        generated = " and ".join(origin for origin in runs.origin.unique() if origin not in ("public", "own"))
        caveat = f" ({generated} instances)" if generated else ""
        chapter.general_tables += (replace(own, title=own.title + caveat) for own in general.tables(key, runs))
        every: list[Any] = [*plots(key, runs, axes, store), critical_difference(key, runs)]
        chapter.plots += (replace(plot, title=plot.title + caveat) for plot in every if plot)
    return chapter

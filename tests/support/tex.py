"""Compiling the report's tables."""

import re
import shutil
import subprocess

import pytest


def needs_tex():
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")


def compiled(tables, folder, options="a4paper"):
    """An article of these files. Returns what LaTeX complains of."""
    body = "".join(f"{table.read_text()}\\clearpage\n" for table in tables)
    (folder / "paper.tex").write_text(
        f"\\documentclass[{options}]{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=200)
    faults = re.findall(r"^(?:!|Overfull|LaTeX Warning: Float too large).*", result.stdout, re.M)
    assert faults or (result.returncode == 0 and (folder / "paper.pdf").exists())
    return faults

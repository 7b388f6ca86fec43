"""The manual's examples. A block with a file's name is saved; `console` and `python` blocks run.

In shown output, `...` stands for any text.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from pipeline.cli import main
from tests.support.mirror import mirror
from tests.support.program import DATA, ROOT, freqlab

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
PIPES = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True}


@pytest.fixture(scope="module", autouse=True)
def downloads():
    with mirror(DATA) as (address, _), pytest.MonkeyPatch.context() as patch:
        patch.setenv("FREQLAB_MIRROR", address)
        yield


def blocks(page):
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(), re.M | re.S)


def run_session(text, capsys):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        program, *words = shlex.split(command, comments=True)
        if program == "pdflatex" and not shutil.which(program):
            continue
        if program == "pdflatex" or words[0] in ("tune", "repeat"):  # Ray gets a process of its own
            result = subprocess.run([program, *words], **PIPES) if program == "pdflatex" else freqlab(*words)
            status, printed = result.returncode, result.stdout
            assert not status and "Overfull" not in printed, printed + result.stderr
        else:
            assert main(words) == int(command.endswith("# exit status 1")), command
            printed = capsys.readouterr().out
        pattern = ".*".join(map(re.escape, re.split(r"^\.\.\.\n|\.\.\.", shown, flags=re.M)))
        assert not shown or re.fullmatch(pattern, printed, re.S), printed


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(b[0] in ("console", "python") for b in blocks(p))], ids=lambda p: p.name
)
def test_the_examples_run_and_print_what_they_show(page, tmp_path, monkeypatch, capsys, request):
    if "$ freqlab fetch" in page.read_text():
        request.getfixturevalue("data")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for language, name, text in blocks(page):
        if name.startswith("examples/"):
            assert Path(name).read_text() == text
        elif name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)
        elif language == "console":
            run_session(text, capsys)
        elif language == "python":
            exec(text, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert linked == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_the_readmes_planner_command_is_the_tested_one_and_writes_only_what_git_ignores():
    (command,) = re.findall(r"^scripts/run (plan .*)", (ROOT / "README.md").read_text(), re.M)
    assert f"$ freqlab {command} --work 2 --workers 1\n" in (ROOT / "docs" / "gsm.md").read_text()
    written = [word for word in command.split()[2:] if not word.startswith("--")]
    assert {f"/{Path(path).parts[0]}/" for path in written} <= set((ROOT / ".gitignore").read_text().split())

"""The examples in the README and in docs/ work.

A page's blocks run in order, in a folder that holds `scenarios/` and a `result.json`: each
`python` block, and each `skyslot` command in a `sh` block. Each `toml` block must parse.
On the line before a block, `<!-- file: NAME -->` writes it to that file, and `<!-- not run -->`
marks it as too slow: it is then only parsed, as are commands that open the window. Blocks with
any other note change the source, and are run by test_changing_the_model.py.
"""

import ast
import json
import os
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from cases import ROOT, solved

from skyslot.app.cli.main import COMMANDS, command_parser, main
from skyslot.docs.website.navigation import sections
from skyslot.docs.website.public_names import PACKAGES
from skyslot.solver import save_result
from skyslot.solver.scenario.mapping import from_dict

DOCS = ROOT / "docs"
MANUAL = sorted(DOCS.rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
NOTEBOOKS = sorted(DOCS.glob("notebooks/*.ipynb"))
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:uv run (?:--\S+ \w+ )*)?skyslot\b(.*)", re.MULTILINE)

each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix().removeprefix("docs/")
)


@each_page
@pytest.mark.usefixtures("own_plug_ins")
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "scenarios", "scenarios")
    save_result(solved("head-on"), "result.json")
    names = {"__name__": "example"}
    for note, language, text in BLOCK.findall(page.read_text("utf-8")):
        if note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(text, "utf-8")
        if language == "python":
            code = compile(text, page.name, "exec")
            if not note or note.startswith("file: "):
                exec(code, names)
        elif language == "toml" and {"base_stations", "uavs"} <= set(data := tomllib.loads(text)):
            from_dict(data)
        elif language in ("sh", "bash"):
            for line in COMMAND.findall(text.replace("\\\n", " ")):
                run_command(shlex.split(re.split(r" [>|] ", line)[0], comments=True), note)


def run_command(words, note):
    if words and words[0] in COMMANDS and note == "not run":
        command_parser(words[0]).parse_args(words[1:])
    elif words and (words[0] in COMMANDS or words[0].startswith("-")):
        assert main(words) == 0, words
    else:
        assert len(words) <= 1, words
        assert note == "not run" or all(map(os.path.exists, words)), words


@each_page
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
@pytest.mark.usefixtures("own_plug_ins")
def test_a_notebook_runs_on_the_public_api(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = {package.__name__: package.__all__ for package in PACKAGES}
    names = {"__name__": "__main__"}
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        if cell["cell_type"] != "code":
            continue
        assert cell["execution_count"], "it has no outputs to show; see docs/run_notebooks.py"
        code = ast.parse("".join(cell["source"]))
        for node in ast.walk(code):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("skyslot"):
                assert {alias.name for alias in node.names} <= set(public[node.module])
        exec(compile(code, notebook.name, "exec"), names)


def test_the_index_lists_every_page_once():
    index = DOCS / "index.md"
    entries = sections(index.read_text("utf-8")).values()
    listed = [DOCS / file for section in entries for _, file in section]
    assert sorted([index, *listed]) == sorted([*MANUAL, *NOTEBOOKS])


def test_every_public_name_and_command_is_in_the_manual():
    api = next(DOCS.rglob("python-api.md")).read_text("utf-8")
    commands = next(DOCS.rglob("command-line.md")).read_text("utf-8")
    public = [name for package in PACKAGES for name in package.__all__]
    assert [name for name in public if f"`{name}" not in api] == []
    assert [name for name in COMMANDS if f"`skyslot {name} " not in commands] == []

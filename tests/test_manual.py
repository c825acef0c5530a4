"""The manual names only what is there, and its recipes work."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import brute_force
import pytest

from hwgen.codes import families, from_spec, load
from hwgen.model import decode
from hwgen.rtl import Decoder

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["how-it-works.md", "extending.md"])
def test_every_name_and_path_exists(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    names, paths = re.findall(r"`(hwgen\.[\w.]+)`", text), re.findall(r"`(\w+/[\w./]*)`", text)
    assert names and all(map(resolve_name, names))
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_the_manuals_new_family_gets_a_model_and_hardware(monkeypatch):
    (source,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"))
    exec(source, scope := dict(vars(families)))
    monkeypatch.setitem(families.FAMILIES, "textbook", scope["textbook"])
    code = from_spec(load("textbook", n=15, extend=1).spec)
    assert (code.n, code.k, code.d) == (16, 11, 4)
    words = brute_force.every_coset(code)
    brute_force.assert_agrees(code, decode(code, words), words)
    assert Decoder(code).options.arch == "direct"


def sessions(page):
    """Each command that the page shows after a prompt, and its output."""
    blocks = re.findall(r"(?s)```console\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"))
    return [
        pytest.param(command, shown, id=command, marks=[pytest.mark.full] * command.startswith("make"))
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks))
    ]


def scripts(page):
    """Each block of hwgen commands that the page gives with no output."""
    blocks = re.findall(r"(?s)```sh\n(hwgen .*?)```", (ROOT / page).read_text("utf-8"))
    assert blocks
    return [pytest.param(block, id=block.partition("\n")[0].partition("#")[0].strip()) for block in blocks]


@pytest.fixture
def folder(tmp_path):
    """As much of the repository as the manual's commands read."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("build"))
    return tmp_path


def shell(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.check_output(["sh", "-ec", command], cwd=folder, env=environment, text=True)


@pytest.mark.parametrize(
    ("command", "shown"),
    [each for page in ("links.md", "words.md", "soft.md", "recipes.md") for each in sessions(page)],
)
def test_a_command_prints_what_is_shown(command, shown, folder):
    assert shell(command, folder) == shown


@pytest.mark.full
@pytest.mark.parametrize("script", [*scripts("README.md"), *scripts("docs/recipes.md")])
def test_a_recipe_runs_as_written(script, folder):
    assert shell(script, folder)


@pytest.mark.full
def test_the_storage_cores_are_generated(tmp_path):
    (command,) = re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs/links.md").read_text("utf-8"))
    assert "modes, by designed t: 4 (4200,4148,9), 8 (4200,4096,17)" in shell(command, tmp_path)


def test_every_link_leads_somewhere():
    def anchors(path):
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
        return {"", *(re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings)}

    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        (page.parent / (name or page.name), anchor)
        for page in pages
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8"))
    ]
    assert {path.resolve() for path, _ in links} >= set(pages[1:])
    assert [(path, at) for path, at in links if not path.exists() or (at and at not in anchors(path))] == []

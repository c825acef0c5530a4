"""The pages about the source name only what is there, and their recipes work."""

import re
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

"""The examples of the manual and of the docstrings are true, and the links lead somewhere."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

import specre_widgets as sw
from docs.tools import build, examples
from docs.tools.examples import PAGES, ROOT

DOCS = ROOT / "docs"
PUBLIC = {name: getattr(sw, name) for name in sw.__all__ if name != "examples"}
PUBLIC |= {f"examples.{name}": getattr(sw.examples, name) for name in sw.examples.__all__}
MEMBERS = {
    f"{owner.__name__}.{name}": member
    for owner in (sw.ModeMap, sw.Chart, sw.Track)
    for name, member in inspect.getmembers(owner)
    if not name.startswith("_")
}


def short(page):
    return page.relative_to(ROOT).as_posix()


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("page", list(filter(examples.blocks, PAGES)), ids=short)
def test_the_examples_run_and_print_what_the_page_says(page):
    for outcome in examples.run(page):
        assert outcome.names["sw"] is sw
        if outcome.block["output"] is not None:
            assert outcome.printed == outcome.block["output"], "Run: python run.py pictures"


@pytest.mark.parametrize("page", sorted(set(DOCS.glob("guides/*")) - set(DOCS.glob("*/index.md"))))
def test_a_guide_begins_with_an_example_and_its_picture(page):
    first = examples.blocks(page)[0]
    assert first["picture"]
    assert "\n## " not in page.read_text("utf-8")[: first.start()]


@pytest.mark.parametrize("page", PAGES, ids=short)
def test_the_links_lead_somewhere(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_and_the_indexes_lead_to_every_page():
    indexes = [ROOT / "README.md", DOCS / "gallery.md", *DOCS.rglob("index.md")]
    listed = {*indexes, *(target for index in indexes for target, _ in links(index))}
    assert {*PAGES, *ROOT.glob("notebooks/*.ipynb")} - listed == set()


def test_the_reference_has_every_public_name():
    reference = "".join(page.read_text("utf-8") for page in DOCS.glob("reference/*.md"))
    entries = re.findall(r"(?m)^\.\. auto\w+:: specre_widgets\.([\w.]+)", reference)
    inherited = {name for name in MEMBERS if name.startswith("ModeMap.")}
    inherited -= {f"ModeMap.{name}" for name in vars(sw.ModeMap)}
    assert sorted(entries) == sorted([*sw.__all__, *inherited])


def test_the_names_in_the_pages_exist():
    owners = {"sw": sw, "result": sw.ModeMap, "chart": sw.Chart, "track": sw.Track}
    text = "".join(page.read_text("utf-8") for page in PAGES)
    named = re.findall(rf"`({'|'.join(owners)})\.(\w+)", text)
    assert [pair for pair in named if not hasattr(owners[pair[0]], pair[1])] == []


def test_the_paths_in_the_map_exist():
    paths = re.findall(r"`(_[\w/]+(?:/|\.py))`", (DOCS / "internals/map.md").read_text("utf-8"))
    assert len(paths) > 30
    assert [path for path in paths if not (ROOT / "specre_widgets" / path).exists()] == []


@pytest.mark.parametrize(
    "name", [*PUBLIC, *(name for name, member in MEMBERS.items() if ">>>" in member.__doc__)]
)
def test_the_example_in_the_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    text = inspect.getdoc((PUBLIC | MEMBERS)[name])
    test = doctest.DocTestParser().get_doctest(text, {"np": np, "sw": sw}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.IGNORE_EXCEPTION_DETAIL)
    failed, attempted = runner.run(test, out=report.append)
    plt.close("all")
    assert attempted, "It has no example."
    assert not failed, "".join(report)


def test_the_citation_has_this_version():
    assert f"\nversion: {sw.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_build_notices_a_broken_link_and_a_script_from_the_web(tmp_path):
    (tmp_path / "a.html").write_text(
        '<a href="b.html#here"></a><a href="https://example.org"></a><a href="#"></a>'
        '<a href="b.html#gone"></a><img src="c.png"><script src="//example.org/d.js"></script>'
    )
    (tmp_path / "b.html").write_text('<p id="here"></p>')
    found = [fault.split()[-1] for fault in build.faults(tmp_path)]
    assert found == ["b.html#gone", "c.png", "//example.org/d.js"]

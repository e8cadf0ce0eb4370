"""What the site needs beyond plain Markdown: navigation, links to the reference, and live pages."""

import html
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

import specre_widgets as sw

from . import examples

LISTED = re.compile(r"^\| \[([^]]+)\]\(([^)]+)\.(?:md|ipynb)\) \|", re.MULTILINE)
LIVE = re.compile(r"<!-- live page of (\S+) -->")
NAME = re.compile(r"(\w+)\.([\w.]+)(\([^()]*\))?")
OWNERS = {"sw": "", "result": "ModeMap.", "chart": "Chart.", "track": "Track."}
"""What the pages call an object of each class."""


def add_navigation(app, name, source):
    """The pages that an index lists in its table come under it."""
    if name.endswith(("/index", "/gallery")):
        entries = "".join(f"{title} <{page}>\n" for title, page in LISTED.findall(source[0]))
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{entries}```\n"


def add_live_pages(app, name, source):
    """Show the last result of a guide's first example, as `save_html` writes it."""

    def frame(match):
        guide = examples.ROOT / "docs" / match[1]
        title = guide.read_text("utf-8").splitlines()[0].removeprefix("# ")
        page = Path(app.outdir, "live", f"{guide.stem}.html")
        if not page.exists():
            page.parent.mkdir(parents=True, exist_ok=True)
            (first,) = examples.run(guide, count=1)
            *_, result = (value for value in first.names.values() if isinstance(value, sw.ModeMap))
            result.save_html(page, title=title, color="real")
        address, title = f"{'../' * name.count('/')}live/{page.name}", html.escape(title)
        return (
            f'<p><a href="{address}">{title}: open it as a page of its own</a></p>\n'
            f'<iframe class="live" loading="lazy" title="{title}" src="{address}"></iframe>'
        )

    source[0] = LIVE.sub(frame, source[0])


def link_names(app, tree):
    """Link a public name in backticks to its entry in the reference."""
    for literal in list(tree.findall(nodes.literal)):
        match = NAME.fullmatch(literal.astext())
        linked = isinstance(literal.parent, nodes.reference | nodes.inline | addnodes.pending_xref)
        if match and match[1] in OWNERS and not linked:
            link = addnodes.pending_xref(
                refdomain="py",
                reftype="obj",
                reftarget=f"specre_widgets.{OWNERS[match[1]]}{match[2]}",
                refdoc=app.env.docname,
            )
            literal.parent.replace(literal, link)
            link += literal


def tidy_signature(app, what, name, member, options, signature, returns):
    """Leave out the catch-all that only refuses a misspelt option."""
    return signature and signature.replace(", **_unknown", ""), returns


def keep_meaning(app, what, name, member, options, lines):
    """Keep |ω| from being read as a substitution, and a property's first colon as its type."""
    lines[:] = [re.sub(r"\|(\w+)\|", r"\\|\1\\|", line) for line in lines]
    if what == "property":
        lines[:0] = [".. a comment, which Napoleon takes for the first line", ""]


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("source-read", add_live_pages)
    app.connect("doctree-read", link_names)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("autodoc-process-docstring", keep_meaning, priority=0)

"""Build the site, and fail on a warning, a broken link or anything that needs a network.

python -m docs.tools.build FOLDER
"""

import shutil
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from .examples import ROOT

FRONT = (
    '<!doctype html><meta http-equiv="refresh" content="0; url=docs/index.html">'
    '<a href="docs/index.html">The manual</a>\n'
)


class Page(HTMLParser):
    """The anchors of a page, and each address in it with its tag."""

    def __init__(self, path):
        super().__init__()
        self.anchors, self.addresses = {""}, []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        for name, value in attrs:
            if name == "id":
                self.anchors.add(value)
            elif name in ("href", "src") and value and not value.startswith("data:"):
                self.addresses.append((tag, value))


def faults(site):
    """Links that lead nowhere, and what a page loads from elsewhere. A link may lead to the web."""
    paths = [path.resolve() for path in site.rglob("*.html") if "_static" not in path.parts]
    pages = {path: Page(path) for path in paths}
    for path, page in pages.items():
        for tag, address in page.addresses:
            url = urlsplit(address)
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                if tag != "a":
                    yield f"{path} needs a network for {address}"
            elif not target.exists() or (
                target in pages and unquote(url.fragment) not in pages[target].anchors
            ):
                yield f"{path} has a broken link to {address}"


def main(site):
    from sphinx.cmd.build import build_main

    with tempfile.TemporaryDirectory() as work:
        built = Path(work, "site")  # MyST-NB writes beside it
        options = ["--fail-on-warning", "--quiet", "--conf-dir", ROOT / "docs"]
        status = build_main([*map(str, [*options, "--doctree-dir", work, ROOT, built])])
        (built / "index.html").write_text(FRONT, "utf-8")
        found = list(faults(built))
        shutil.copytree(built, site, dirs_exist_ok=True)
    if status or found:
        sys.exit("\n".join([*found, "The manual has the faults above."]))
    print(f"Open {site / 'index.html'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())

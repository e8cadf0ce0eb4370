"""The installed ``specre`` command, as a new user meets it: from a folder outside the checkout.

CI runs this file again on the wheel, through the settings of tests/browser/lab.py.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.parse
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.browser import pages
from tests.browser.lab import Lab, chromium
from tests.course.regenerate import NOTEBOOKS

PYTHON = Path(os.environ.get("SPECRE_TEST_PYTHON") or sys.executable)
BASE_URL = os.environ.get("SPECRE_TEST_BASE_URL") or "/"
SPECRE = shutil.which("specre", path=PYTHON.parent)


@contextmanager
def specre_lab(folder, *arguments):
    """Run the command, and yield the link that it prints."""
    config = {"LabApp": {"expose_app_in_browser": True}, "ServerApp": {"base_url": BASE_URL}}
    (folder / "config").mkdir()
    (folder / "config/jupyter_server_config.json").write_text(json.dumps(config))
    homes = {f"JUPYTER_{name}_DIR": name.lower() for name in ("CONFIG", "DATA", "RUNTIME")}
    environment = os.environ | {name: str(folder / home) for name, home in homes.items()}
    environment.pop("JUPYTER_TOKEN", None)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = folder / "lab.log"
    with log.open("w") as file:
        command = [SPECRE, "lab", "--no-browser", "--port", str(port), *arguments]
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + 120
        while not (link := re.search(r"http://127\S+token=\w+(?=\s)", log.read_text())):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield link[0]
    finally:
        server.terminate()
        try:
            server.wait(20)
        finally:
            server.kill()


@contextmanager
def first_explorer(link):
    """Open the link, and press Shift+Enter twice, as the notebook says."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        errors = pages.watch_console(page)
        pages.open_notebook(page, link)
        page.keyboard.press("Shift+Enter")
        page.keyboard.press("Shift+Enter")
        pages.wait_for_plot(page)
        yield page
        assert page.get_by_text("Jupyter news").count() == 0
        assert errors == []


def test_the_package_carries_every_notebook_and_no_solution(tmp_path):
    subprocess.run([SPECRE, "notebooks", "copy"], cwd=tmp_path, check=True)
    expected = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("assignments/*.ipynb")]
    copied = {path.name: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}
    assert copied == {path.name: path.read_bytes() for path in expected}

    where = "import specre_widgets; print(*specre_widgets.__path__, end='')"
    package = Path(subprocess.check_output([PYTHON, "-c", where], cwd=tmp_path, text=True))
    assert (package / "py.typed").exists()
    assert not any(b"BEGIN SOLUTION" in path.read_bytes() for path in package.rglob("*.ipynb"))


def test_the_tour_from_the_link_to_figure_7(tmp_path):
    with specre_lab(tmp_path) as link, first_explorer(link) as page:
        assert urllib.parse.urlsplit(link).path == f"{BASE_URL}lab/tree/01-tour.ipynb"
        with pytest.raises(urllib.error.HTTPError, match="403"):
            Lab(tmp_path, link.partition("lab/tree")[0], token="").request("api/contents")

        pages.drag_start(page, 0.15 + 0.05j, release=False)
        assert pages.value(page, "explorer.result.start") == pytest.approx(0.15 + 0.05j, abs=0.005)
        page.mouse.up()

        pages.run_all(page)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        page.get_by_role(
            "heading", name="One click from right to wrong"
        ).scroll_into_view_if_needed()
        pages.wait_for_plot(page, "omega-plane", n=1)

        def ends():
            lines = pages.layer(page, "lines", "omega-plane", n=1)
            drawn = ([x for x in xs if x is not None] for xs in lines["xs"])
            return {xs[-1] for xs in drawn if xs}

        assert len(ends()) == 5
        pages.press(page, "L", n=1)
        assert len(ends()) == 1

        pages.command(page, "docmanager:save")
    assert (tmp_path / "specre-notebooks/01-tour.ipynb").stat().st_size < 200_000


def test_a_file_opens_in_the_explorer(tmp_path):
    name = "my α's #1.csv"
    (tmp_path / name).write_text("alpha,w1,w2\n0,0,1\n0.1,0.9,0.1\n0.2,0.2,0.8\n0.3,0.7,0.3\n")
    with specre_lab(tmp_path, name) as link, first_explorer(link) as page:
        first = pages.value(page, "_.result.values[:, 0].tolist()")
    assert first == pytest.approx([0, 0.1, 0.2, 0.3])

"""A real JupyterLab on loopback, and a real Chromium to use it with.

Settings, from the environment:

SPECRE_TEST_PYTHON    the Python that runs JupyterLab and its kernel (default: this one)
SPECRE_TEST_BASE_URL  a prefix for every URL, such as /user/someone/ (default: /)
SPECRE_TEST_CHROMIUM  the browser (default: the first on PATH, else Playwright's own)
"""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

_SETTINGS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyter-widgets/jupyterlab-manager:plugin": {"saveState": True},  # the larger notebook
}


@dataclass
class Lab:
    folder: Path
    url: str
    token: str

    def write(self, name, *cells):
        """Write a notebook of these code cells, and return the address that opens it."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / f"{name}.ipynb")
        return f"{self.url}lab/workspaces/{name}/tree/{name}.ipynb?token={self.token}"

    def request(self, path, method="GET"):
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(self.url + path, headers=headers, method=method)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=30) as response:
            return json.loads(response.read() or "null")

    def stop_kernels(self):
        for session in self.request("api/sessions"):
            self.request(f"api/sessions/{session['id']}", "DELETE")


@contextmanager
def jupyter_lab(folder, python=None, base_url=None):
    """Serve ``folder/notebooks``, with none of the user's own Jupyter settings."""
    python = python or os.environ.get("SPECRE_TEST_PYTHON") or sys.executable
    base_url = base_url or os.environ.get("SPECRE_TEST_BASE_URL") or "/"
    base_url = f"/{base_url.strip('/')}/".replace("//", "/")
    folder = Path(folder)
    (folder / "notebooks").mkdir(parents=True, exist_ok=True)
    for name, values in _SETTINGS.items():
        path = folder / "config/lab/user-settings" / f"{name.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    lab = Lab(folder / "notebooks", f"http://127.0.0.1:{port}{base_url}", secrets.token_hex(16))
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(folder / "config"),
        "JUPYTER_DATA_DIR": str(folder / "data"),
        "JUPYTER_RUNTIME_DIR": str(folder / "runtime"),
        "IPYTHONDIR": str(folder / "ipython"),
        "JUPYTER_TOKEN": lab.token,
        "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
    }
    command = [
        *(python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"),
        *("--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"),
        f"--ServerApp.base_url={base_url}",
        "--LabApp.extension_manager=readonly",  # the other one asks a package index
    ]
    with (folder / "lab.log").open("w") as log:
        server = subprocess.Popen(command, cwd=lab.folder, env=environment, stdout=log, stderr=log)
    try:
        _wait_for(lab, server, folder / "lab.log")
        yield lab
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("SPECRE_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            browser.close()


def _wait_for(lab, server, log):
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        try:
            return lab.request("api/status")
        except OSError:
            time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")

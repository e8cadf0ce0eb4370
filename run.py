"""Set up this checkout in a virtual environment of its own, then use it. Needs only Python.

python run.py lab         open the tour in JupyterLab (takes the arguments of `specre lab`)
python run.py test        run every test, in a browser too (takes the arguments of pytest)
python run.py lint        run ruff, mypy and import-linter
python run.py docs        build the manual into build/site, or into the folder that you name
python run.py pictures    regenerate what the manual's examples print and draw
python run.py notebooks   regenerate the stored outputs and the student assignments

Begin with `python3` on Linux and macOS, and with `py` on Windows: `py run.py lab`.

`test --oldest` uses the oldest libraries that pyproject.toml allows. The environment is .venv
(.venv-oldest) beside this file, or the folder that SPECRE_VENV names.
"""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYPROJECT = ROOT / "pyproject.toml"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def run(*command: object) -> None:
    """Run a command in the checkout, and stop with its exit status if it fails."""
    status = subprocess.call([str(word) for word in command], cwd=ROOT)
    if status:
        sys.exit(status)


def oldest_versions() -> list[str]:
    """Turn each lower bound on a library that users install into an exact version."""
    import tomllib  # not at the top, so that an old Python gets as far as the version check

    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, names in project["optional-dependencies"].items():
        if extra != "test":
            requirements += names
    bounds = (re.match(r"([\w-]+)(?:\[.*])?>=([\d.]+)", line) for line in requirements)
    subshells = "ipykernel==7.0.1"  # it runs a widget's messages on another thread than the cell
    return [subshells, *(f"{bound[1]}=={bound[2]}" for bound in bounds if bound)]


def install(extra: str = "", oldest: bool = False) -> Path:
    """Make the environment hold the checkout and one of its extras, and return its Python."""
    default = ROOT / (".venv-oldest" if oldest else ".venv")
    venv = Path(os.environ.get("SPECRE_VENV") or default).absolute()
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (python.exists() and shutil.which("pip", path=python.parent)):
        print(f"Making a virtual environment in {venv}", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", venv]):
            sys.exit("Could not make it. On Debian or Ubuntu: sudo apt install python3-venv")

    # The stamp lets a second run start at once, and with no network.
    stamp = venv / f"installed-{extra or 'core'}"
    state = hashlib.sha256(PYPROJECT.read_bytes() + repr((ROOT, oldest)).encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != state:
        print("Installing the libraries. This takes a minute or two, once.", flush=True)
        target = f".[{extra}]" if extra else "."
        pins = oldest_versions() if oldest else []
        run(python, "-m", "pip", "install", "--quiet", "--no-compile", "--editable", target, *pins)
        stamp.write_text(state)
    os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
    return python


def install_browser(python: Path) -> None:
    """Use a Chromium on PATH; else install Debian's, as root; else Playwright's own."""
    if any(map(shutil.which, BROWSERS)):
        return
    # Not Ubuntu, whose package only points to a snap, which does not run in a container.
    if linux_distribution() == "debian" and os.geteuid() == 0:
        print("Installing Chromium with apt.", flush=True)
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-qq", "--yes", "--no-install-recommends", "chromium")
        return
    libraries = ["--with-deps"] if sys.platform == "linux" and os.geteuid() == 0 else []
    if subprocess.call([str(python), "-m", "playwright", "install", *libraries, "chromium"]):
        sys.exit("Could not download a browser. Put chromium on PATH, and run this again.")


def linux_distribution() -> str:
    try:
        return platform.freedesktop_os_release()["ID"]
    except OSError:
        return ""


def lab(arguments: list[str]) -> None:
    command = [str(install()), "-m", "specre_widgets", "lab", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)  # so that Ctrl+C and signals go straight to JupyterLab


def test(arguments: list[str]) -> None:
    python = install("test", oldest="--oldest" in arguments)
    install_browser(python)
    arguments = [word for word in arguments if word != "--oldest"]
    # A notebook's cells share a kernel, so each file stays on one worker. Reordered by their count
    # of tests, the slow browser files would come last, and leave a worker idle.
    workers = "--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder"
    run(python, "-m", "pytest", "--nbval", *workers, *arguments)


def lint(arguments: list[str]) -> None:
    install("test")  # mypy reads the types of the optional libraries too
    python = install("lint")
    run(python, "-m", "ruff", "check", *arguments)
    run(python, "-m", "ruff", "format", "--check", *arguments)
    run(python, "-m", "mypy")
    run("lint-imports", "--no-cache")


def docs(arguments: list[str]) -> None:
    site = Path(arguments[0]).absolute() if arguments else ROOT / "build" / "site"
    run(install("docs"), "-m", "docs.tools.build", site)


def pictures(arguments: list[str]) -> None:
    paths = [Path(argument).absolute() for argument in arguments]
    run(install("test"), "-m", "docs.tools.examples", *paths)


def notebooks(arguments: list[str]) -> None:
    paths = [Path(argument).absolute() for argument in arguments]
    run(install("test"), "-m", "tests.course.regenerate", *paths)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is run by whatever Python is at hand)
        sys.exit(f"Python 3.11 or later is needed, and this is {sys.version.split()[0]}.")
    commands = {
        command.__name__: command for command in (lab, test, lint, docs, pictures, notebooks)
    }
    name, *arguments = sys.argv[1:] or [""]
    if name not in commands:
        print(__doc__)
        sys.exit(0 if name in ("-h", "--help") else 2)
    try:
        commands[name](arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()

"""The choices that run.py makes. CI itself runs it for real, in a new environment."""

import os
import subprocess
import sys
import tomllib

import pytest

import run


@pytest.fixture
def commands(monkeypatch):
    """Record the commands instead of running them."""
    called = []
    monkeypatch.setattr(subprocess, "call", lambda command, **_: called.append(command) or 0)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return called


@pytest.mark.skipif(os.name == "nt", reason="has no root")
@pytest.mark.parametrize(
    ("on_path", "system", "user", "expected"),
    [
        ("google-chrome", "debian", 0, None),
        (None, "debian", 0, "apt-get install"),
        (None, "debian", 1000, "playwright install chromium"),
        (None, "ubuntu", 1000, "playwright install chromium"),
        (None, "ubuntu", 0, "playwright install"),
    ],
)
def test_where_the_browser_comes_from(commands, monkeypatch, on_path, system, user, expected):
    monkeypatch.setattr(run.shutil, "which", lambda name: name if name == on_path else None)
    monkeypatch.setattr(run, "linux_distribution", lambda: system)
    monkeypatch.setattr(os, "geteuid", lambda: user)
    run.install_browser("python")
    if expected is None:
        assert commands == []
    else:
        assert expected in " ".join(commands[-1])


def test_libraries_are_installed_once_and_again_when_they_change(commands, tmp_path, monkeypatch):
    os.environ["SPECRE_VENV"] = str(tmp_path)
    monkeypatch.setattr(run, "PYPROJECT", tmp_path / "pyproject.toml")
    counts = []
    for text in ("one", "one", "two"):
        run.PYPROJECT.write_text(text)
        run.install()
        counts.append(sum("pip" in command for command in commands))
    assert counts == [1, 1, 2]


def test_a_failed_install_is_not_taken_for_done(commands, tmp_path, monkeypatch):
    os.environ["SPECRE_VENV"] = str(tmp_path)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: int("pip" in command))
    with pytest.raises(SystemExit, match="1"):
        run.install()
    assert list(tmp_path.iterdir()) == []


def test_every_dependency_has_a_lower_bound_that_oldest_pins():
    pinned = {pin.replace("==", ">=") for pin in run.oldest_versions()}
    needed = tomllib.loads(run.PYPROJECT.read_text())["project"]["dependencies"]
    assert {requirement.split(",")[0] for requirement in needed} <= pinned


def test_an_unknown_command_prints_the_usage():
    done = subprocess.run([sys.executable, run.__file__, "tset"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "python run.py test" in done.stdout
    assert "py run.py lab" in done.stdout

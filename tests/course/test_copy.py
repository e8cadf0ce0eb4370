"""``specre notebooks``, and the notebook that ``specre lab FILE`` writes."""

import ast
import os

import nbformat
import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._cli import lab, main
from tests.course.regenerate import NOTEBOOKS

TABLE = "alpha,w1,w2\n0,0,1\n0.1,0.9,0.1\n0.2,0.2,0.8\n0.3,0.7,0.3\n"
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs links and free file names")


def names(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_notebooks_and_student_assignments_are_copied(tmp_path):
    folder = tmp_path / "new" / "folder"
    assert main(["notebooks", str(folder)]) == 0
    assert len(list(folder.glob("*.ipynb"))) == 16
    assert len(list(folder.glob("assignments/*.ipynb"))) == 3
    for name in names(folder):
        assert (folder / name).read_bytes() == (NOTEBOOKS / name).read_bytes()


def test_edits_are_kept_and_named_and_a_lost_file_comes_back(tmp_path, capsys):
    main(["notebooks", str(tmp_path)])
    assert "Skipped" not in capsys.readouterr().out
    (tmp_path / "01-tour.ipynb").write_text("mine")
    (tmp_path / "04-cube-root.ipynb").unlink()
    assert main(["notebooks", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert (tmp_path / "01-tour.ipynb").read_text() == "mine"
    assert (tmp_path / "04-cube-root.ipynb").exists()
    assert "Skipped 01-tour.ipynb" in said
    assert "04-cube-root" not in said
    assert "Copied 1 of 19" in said


@posix_only
def test_nothing_is_written_through_a_link(tmp_path):
    (tmp_path / "01-tour.ipynb").symlink_to(tmp_path / "elsewhere")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert not (tmp_path / "elsewhere").exists()


def test_a_file_in_place_of_the_folder_gets_one_line(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(["notebooks", str(tmp_path / "taken")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "taken" in line
    assert "Name a folder" in line
    assert (tmp_path / "taken").read_text() == "mine"


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """The notebooks on which ``specre lab`` would have started a server."""
    paths = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lab, "_serve", lambda folder, name, *_, **__: paths.append(folder / name))
    return paths


def explored(path):
    """Run a notebook that ``specre lab FILE`` wrote, and return the result in its explorer."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    *before, last = ast.parse(notebook.cells[-1].source).body
    scope = {}
    exec(ast.unparse(ast.Module(before, [])), scope)
    return eval(ast.unparse(last), scope).result


def test_lab_keeps_one_copy_of_the_tour(opened, tmp_path, monkeypatch):
    main(["lab"])
    opened[0].write_text("mine")
    monkeypatch.chdir(opened[0].parent)
    main(["lab"])
    assert opened == 2 * [tmp_path / "specre-notebooks" / "01-tour.ipynb"]
    assert opened[0].read_text() == "mine"


@posix_only
@pytest.mark.parametrize(
    "name", ["plain.csv", 'it\'s "α" <b>x #1?.csv', "a\\b\n');print(1)#.csv", "{x} %41 $y.csv"]
)
def test_the_name_of_a_file_stays_text(opened, tmp_path, name):
    (tmp_path / name).write_text(TABLE)
    assert main(["lab", name]) == 0
    assert opened[0].name.replace("-", "").replace(".", "").isalnum()
    assert np.allclose(explored(opened[0]).values[:, 0], [0, 0.1, 0.2, 0.3])


def test_a_saved_result_opens_as_it_was_saved(opened):
    saved = sw.sort(*sw.examples.cube_root(points=6), sweep="vertical")
    saved.save("map.npz")
    assert main(["lab", "map.npz"]) == 0
    result = explored(opened[0])
    assert result.sweep == "vertical"
    assert np.array_equal(result.values, saved.values)


def test_reading_flags_reach_the_notebook(opened):
    path = np.linspace(0, 0.3, 4)
    np.savez("raw.npz", p=path, q=path + 5, w=np.transpose([path, 1 - path]))
    assert main(["lab", "raw.npz", "--alpha", "q", "--values", "w"]) == 0
    assert np.allclose(explored(opened[0]).alpha, path + 5)


def test_each_file_has_its_own_notebook_and_keeps_its_edits(opened, tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "data.csv").write_text(TABLE)
        main(["lab", f"{folder}/data.csv"])
    opened[0].write_text("mine")
    main(["lab", "a/data.csv"])
    assert opened[0] == opened[2] != opened[1]
    assert opened[0].read_text() == "mine"


@pytest.mark.parametrize("arguments", [["missing.csv"], ["empty.csv"], ["--port", "70000"]])
def test_bad_input_starts_nothing_and_writes_nothing(opened, tmp_path, capsys, arguments):
    (tmp_path / "empty.csv").touch()
    assert main(["lab", *arguments]) != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert arguments[-1] in line
    assert not opened
    assert not (tmp_path / "specre-notebooks").exists()


def test_lab_says_how_it_read_and_passes_labels_on(opened, tmp_path, capsys):
    (tmp_path / "raw.csv").write_text("flap (Hz),edge (Hz)\n1,5\n2,7\n4,8\n")
    flags = ["--points", "0,0.1,0.3", "--growth", "real", "--label", "alpha=it's"]
    assert main(["lab", "raw.csv", *flags]) == 0
    assert "raw.csv: 2 modes at 3 points; alpha is given" in capsys.readouterr().out
    result = explored(opened[0])
    assert result.alpha.tolist() == [0, 0.1, 0.3]
    assert result.labels == {"alpha": "it's", "omega": "ω (Hz)", "modes": ["flap", "edge"]}

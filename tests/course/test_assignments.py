"""The assignments, through real nbgrader: generate, hand in, and autograde."""

import re

import nbformat
import pytest
from nbgrader.api import Gradebook

from tests.course.regenerate import COURSE, NOTEBOOKS, generate_assignments, nbgrader

NAMES = ["1-residue", "2-branch-points", "3-flow"]

# Slips that a student might make: the answer, its right text, the wrong text, and what the check
# of that answer should say.
SLIPS = {
    "1-residue": [
        ("stencil", "(2 * dx)", "dx", "How far apart are behind and ahead?"),
        ("l-stencil", 'reason = "c"', 'reason = "a"', ""),
    ],
    "2-branch-points": [
        ("loops", "inside % 2 == 1", "inside > 0", "Wrong for centre 0 and radius 0.9"),
        ("clear", "my_start = 0.9", "my_start = 0", "A cut crosses the line"),
        ("find", " if root.order > 1", "", "it is no branch point"),
    ],
    "3-flow": [
        ("pencil", "- alpha * curvature", "+ alpha * curvature", "Which term is new?"),
        ("map", ", start=0", "", "Your modes are ranked at"),
    ],
}


def read(path):
    return nbformat.read(path, as_version=4)


def student_version(name):
    return read(NOTEBOOKS / "assignments" / f"{name}.ipynb")


def instructor_version(name):
    return read(COURSE / "source" / name / f"{name}.ipynb")


def graded_cells(notebook):
    return {c.metadata.nbgrader.grade_id: c for c in notebook.cells if "nbgrader" in c.metadata}


def filled_in(name, slips=()):
    """The shipped student version, with the instructor's answers typed in."""
    notebook = student_version(name)
    cells = graded_cells(notebook)
    for key, cell in graded_cells(instructor_version(name)).items():
        if cell.metadata.nbgrader.solution:
            cells[key].source = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", cell.source)
    for key, right, wrong, _ in slips:
        assert right in cells[key].source
        cells[key].source = cells[key].source.replace(right, wrong)
    return notebook


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nbgrader") / "course"
    generate_assignments(folder)
    return folder


def test_shipped_assignments_are_those_that_nbgrader_generates(course):
    assert sorted(path.stem for path in NOTEBOOKS.glob("assignments/*.ipynb")) == NAMES
    for name in NAMES:
        generated = read(course / "release" / name / f"{name}.ipynb")
        assert generated.cells == student_version(name).cells, "Run: python run.py notebooks"


@pytest.mark.parametrize("name", NAMES)
def test_students_get_no_solution_and_no_hidden_test(name):
    cells = graded_cells(student_version(name))
    secrets = 0
    for key, cell in graded_cells(instructor_version(name)).items():
        for secret in re.findall(r"### BEGIN [A-Z ]+\n(.*?)### END", cell.source, flags=re.S):
            secrets += 1
            assert not any(line.strip() in cells[key].source for line in secret.strip().split("\n"))
        assert not cells[key].outputs
        assert "nbgrader" not in cells[key].source
    assert secrets >= 8


@pytest.mark.parametrize("name", NAMES)
def test_only_the_solution_earns_full_marks(course, name):
    handed_in = {
        "right": filled_in(name),
        "blank": student_version(name),
        "wrong": filled_in(name, SLIPS[name]),
    }
    for student, notebook in handed_in.items():
        folder = course / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")
    nbgrader(course, "autograde", name)

    def errors(student):
        cells = graded_cells(read(course / "autograded" / student / name / f"{name}.ipynb"))
        return {
            key: output.evalue
            for key, cell in cells.items()
            for output in cell.outputs
            if output.output_type == "error"
        }

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "specre") as book:
        full = book.find_assignment(name).max_score
        score = {student: book.find_submission(name, student).score for student in handed_in}
    assert errors("right") == {}
    assert f"**Points:** {full:g}." in student_version(name).cells[0].source
    assert score["right"] == full
    assert score["blank"] == 0
    assert 0 < score["wrong"] < full
    for key, _, _, advice in SLIPS[name]:
        assert advice in errors("wrong")[f"check-{key}"]

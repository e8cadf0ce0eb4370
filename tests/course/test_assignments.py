"""The assignments, through real nbgrader: generate, hand in, and autograde."""

import re

import nbformat
import pytest
from nbgrader.api import Gradebook

from tests.course.regenerate import COURSE, NOTEBOOKS, generate_assignments, nbgrader

NAMES = ["1-residue", "2-branch-points", "3-flow"]

# Slips that a student might make: the answer, its right text, the wrong text, and what the check
# of that answer should say. With no advice, only the hidden part of the check need catch the slip.
SLIPS = {
    "1-residue": [
        ("stencil", "(2 * dx)", "dx", "How far apart are behind and ahead?"),
        ("stencil", "- pivot", "- (ahead + behind) / 2", "begins at the pivot"),
        ("stencil", "/ dy", "/ (1j * dy)", "a factor of i too many"),
        ("residue", ")) + np.abs(np.imag(d))", ") + np.imag(d))", "its own absolute value"),
        ("residue", "np.abs(np.imag(d))", "np.imag(d)", "its own absolute value"),
        ("choose", "t_residue(behind,", "t_residue(2 * pivot - aheads[:, None],", "point behind"),
        ("choose", ":], dx, dy)", ":], dy, dx)", "dx and dy in this order"),
        ("choose", "table.shape)", "table.shape)[0], abs(aboves - pivot).argmin()", "every value"),
        ("choose", "table.shape", "(len(aheads), len(aheads))", None),
        ("l-stencil", 'reason = "c"', 'reason = "a"', None),
        ("l-stencil", "distinct = 1", "distinct = 4", None),
    ],
    "2-branch-points": [
        ("loops", "inside % 2 == 1", "inside > 0", "Wrong for centre 0 and radius 0.9"),
        ("loops", "< radius", "< 0.1", "Wrong for centre (-0.2+0.3j)"),
        ("loops", "abs(point - centre)", "abs((point - centre).real)", "Wrong for centre (-0.5"),
        ("loops", "< radius", "< 2 * radius", "Wrong for centre"),
        ("discriminant", "m[0, 1] * m[1, 0]", "m[0, 1] ** 2", "symmetric matrices only"),
        ("discriminant", "m[0, 1] * m[1, 0]", "abs(m[0, 1] * m[1, 0])", "conjugated"),
        ("predict", ", -0.5 + 0.5j", "", "What is the degree"),
        ("predict", "0.5 - 0.5j,", "0.5 + 0.5j,", "apart"),
        ("overlap", "% 2 == 1", "> 0", "Wrong at x"),
        ("overlap", "% 2 == 1", "== 1", "Wrong at x"),
        ("overlap", "start.real", "-1", "Wrong at x"),
        ("clear", "my_start = 0.9", "my_start = 0", "A cut crosses the line Re α"),
        # The hint says that one sweep cannot do it. These starts lie below, between and above.
        *[
            (
                "clear",
                '0.9\nmy_sweep = "horizontal"',
                f'{start}\nmy_sweep = "vertical"',
                "line Im α",
            )
            for start in (0.9 - 0.9j, 0.9, 0.9 + 0.9j)
        ],
        ("find", " if root.order > 1", "", "it is no branch point"),
        ("find", "root.order > 1", "root.defective", "it is no branch point"),
        ("find", "root.order > 1", "root.order == 2", "cube root"),
        (
            "find",
            "return [",
            "return [c.points[0] for c in sw.sort(source, alpha).cuts] or [",
            None,
        ),
    ],
    "3-flow": [
        ("pencil", "- alpha * curvature", "+ alpha * curvature", "Which term is new?"),
        ("pencil", "alpha * curvature", "curvature", ""),
        ("pencil", "alpha**4", "alpha**2", "powers of α"),
        ("pencil", "left = alpha", "left = -alpha", "adds αU"),
        ("pencil", "V2 - alpha**2", "V2 - abs(alpha) ** 2", "a complex α"),
        ("map", ", start=0", "", "Your modes are ranked at"),
        ("map", "500, couette", "500, poiseuille", "Couette's"),
        ("map", "start=0", 'start=0, method="imag"', "default method"),
        ("loop", "0.151", "0.076", "Mode 0 has no double root there"),
        ("merger", "modes=1", "modes=4", "that of mode 0"),
        ("merger", "return min(", "return 75.4228 / reynolds or min(", "the refined root"),
        ("merger", "100 / reynolds", "0.2", None),
        ("band", " - growth[before] / slope", "", "the band is too"),
    ],
}

# Every way in which a right answer can write to stderr, in each cell from there on.
NOISE = """
def noise(_):
    import logging, os, sys, time, warnings
    with warnings.catch_warnings(action="always"):
        np.array([1j]).astype(float)
    logging.warning("logged")
    print("printed", file=sys.stderr)
    os.write(2, b"from a compiled library\\n")
    time.sleep(0.02)

get_ipython().events.register("pre_run_cell", noise)
"""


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


def noisy(name):
    """A right answer that writes to stderr in every check."""
    notebook = filled_in(name)
    answers = [cell for cell in graded_cells(notebook).values() if cell.metadata.nbgrader.solution]
    answers[0].source += NOISE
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
        "right": noisy(name),
        "blank": student_version(name),
        "wrong": filled_in(name, SLIPS[name][:1]),
    }
    for student, notebook in handed_in.items():
        folder = course / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")
    nbgrader(course, "autograde", name)

    def marked(student):
        return graded_cells(read(course / "autograded" / student / name / f"{name}.ipynb"))

    def errors(student):
        return {
            key: output.evalue
            for key, cell in marked(student).items()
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
    key, _, _, advice = SLIPS[name][0]
    assert advice in errors("wrong")[f"check-{key}"]
    assert "ComplexWarning" in str(marked("right")[f"check-{key}"].outputs)  # still shown


def test_validate_passes_a_right_answer_that_warns(tmp_path):
    nbformat.write(noisy(NAMES[0]), tmp_path / "answer.ipynb")
    assert "Success!" in nbgrader(tmp_path, "validate", "answer.ipynb")


@pytest.mark.parametrize("name", NAMES)
def test_each_slip_is_caught_and_explained(name):
    solved = {}
    for key, cell in graded_cells(filled_in(name)).items():
        if key != "neutral-curve":
            exec(re.sub(r"(?m)^(sw\.explore|plt\.).*", "", cell.source), solved)
    unnoticed = []
    for slip in SLIPS[name]:
        key, advice = slip[0], slip[-1]
        version = instructor_version(name) if advice is None else student_version(name)
        answer = graded_cells(filled_in(name, [slip]))[key].source
        try:
            exec(f"{answer}\n{graded_cells(version)[f'check-{key}'].source}", dict(solved))
        except (AssertionError, ValueError) as error:
            if (advice or "") in str(error):
                continue
            slip = (*slip, str(error))
        unnoticed.append(slip)
    assert not unnoticed, "\n".join(map(str, unnoticed))

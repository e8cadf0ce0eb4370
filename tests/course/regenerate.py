"""Store fresh outputs in the notebooks, and make the student assignments from the instructor's.

python -m tests.course.regenerate [NOTEBOOK ...]
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
from base64 import b64decode, b64encode
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "notebooks"
COURSE = ROOT / "docs" / "course"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def store_outputs(path):
    """Run a notebook in an empty folder, so that it cannot lean on a neighbour, and save it."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook,
            kernel_name="python3",
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
        )
        client.execute(cwd=folder)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(filter(None, map(for_a_reader, cell.outputs)))
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    nbformat.write(notebook, path)


def for_a_reader(output):
    """An output as it should be stored, or None for the blank that a progress bar leaves."""
    if "data" not in output:
        return output
    # With no kernel behind it, a stored view shows only "Error displaying widget".
    output.data.pop(WIDGET_VIEW, None)
    if "image/png" in output.data:
        output.data["image/png"] = min(output.data["image/png"], paletted(output), key=len)
    return output if any(output.data.values()) else None


def paletted(output):
    """A figure in 256 colours, which looks the same at a third of the size."""
    picture = Image.open(io.BytesIO(b64decode(output.data["image/png"]))).convert("RGB")
    file = io.BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, 1, dither=Image.Dither.NONE).save(
        file, "png", optimize=True
    )
    return b64encode(file.getvalue()).decode()


def nbgrader(course, *arguments):
    """Run an nbgrader command in a course folder, and return what it prints."""
    command = [sys.executable, "-m", "nbgrader", *arguments]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])  # for alembic
    environment = os.environ | {"PATH": path}
    environment.pop("PYTEST_CURRENT_TEST", None)  # or the kernel would not catch what C code writes
    done = subprocess.run(command, cwd=course, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def generate_assignments(course):
    """Copy the instructor's course to a new folder, and return the student versions made there."""
    shutil.copytree(COURSE, course)
    nbgrader(course, "generate_assignment", "*")
    return sorted(course.glob("release/*/*.ipynb"))


def store_assignments():
    with tempfile.TemporaryDirectory() as folder:
        for path in generate_assignments(Path(folder) / "course"):
            shutil.copyfile(path, NOTEBOOKS / "assignments" / path.name)
            print(f"assignments/{path.name}")


def main(names):
    for path in [Path(name) for name in names] or sorted(NOTEBOOKS.glob("*.ipynb")):
        began = time.perf_counter()
        store_outputs(path)
        seconds = time.perf_counter() - began
        print(f"{path.name}: {seconds:.0f} s, {path.stat().st_size / 1000:.0f} kB", flush=True)
    if not names:
        store_assignments()


if __name__ == "__main__":
    main(sys.argv[1:])

import re
import runpy
import sys
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import nbformat
from nbclient import NotebookClient

DOCS = Path(__file__).resolve().parents[2] / "docs"
GAP = "# Your lines go here.\n"
FORBIDS_THE_STEPS_TOO = """
model = network_flow()
for e, arc in enumerate(arcs):
    if arc.kind not in ("void", "bottom"):
        model.x[e].fix(0)
check(optimum(model), 48)
"""


def outputs(notebook, kind):
    return [output for cell in notebook.cells for output in cell.get("outputs", []) if output.output_type == kind]


def printed(notebook):
    return "".join(output.text for output in outputs(notebook, "stream") if output.name == "stdout")


def run(notebook, folder):
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(folder)}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    client.execute()


def test_the_course_notebook_prints_what_it_shows_and_its_checks_accept_only_the_answers(tmp_path):
    stored, fresh = (nbformat.read(DOCS / "course/build-a-model.ipynb", as_version=4) for _ in range(2))
    # The answer stands below each exercise. A copy of the exercise, with the answer filled in, runs at the end.
    for exercise, answer in pairwise(stored.cells):
        if exercise.cell_type == "code" and GAP in exercise.source:
            lines = re.search(r"```python\n(.*?)```", answer.source, re.DOTALL)[1]
            fresh.cells.append(nbformat.v4.new_code_cell(exercise.source.replace(GAP, lines)))
    fresh.cells.append(nbformat.v4.new_code_cell(FORBIDS_THE_STEPS_TOO))
    run(fresh, tmp_path)
    assert printed(stored).count("Not yet") == 4
    no_tour = "Not yet: no tour is left. Have you forbidden the steps too?\n"
    assert printed(fresh) == printed(stored) + "Right.\n" * 4 + no_tour


def test_the_first_notebook_prints_what_it_shows_and_its_solutions_draw_themselves(tmp_path):
    stored, fresh = (nbformat.read(DOCS / "course/first-tour.ipynb", as_version=4) for _ in range(2))
    run(fresh, tmp_path)
    assert printed(fresh) == printed(stored) != ""
    titles = [
        ElementTree.fromstring(result.data["image/svg+xml"]).get("aria-label")
        for result in outputs(fresh, "execute_result")
    ]
    assert len(titles) == 3
    assert titles[0].startswith("Tour of length 36,")  # 10 + 6 + 4 + 6 + 10
    assert titles[1].startswith("Tour of length 30,")  # 8 + 6 + 2 + 8 + 6
    assert titles[2].startswith("Tour of length 38,")  # 2 * 9 + 2 * 10


def test_the_command_draws_every_picture_of_the_docs(tmp_path):
    runpy.run_path(str(DOCS / "make_pictures.py"))["write_pictures"](tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in (DOCS / "img").iterdir()}
    for path in tmp_path.iterdir():
        assert ElementTree.parse(path).getroot().tag.endswith("svg")

import ast
import random
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from programs import PIGEONS


class Kernel:
    """A Jupyter kernel, spoken to as JupyterLab does."""

    def __init__(self) -> None:
        self.manager, self.client = start_new_kernel()

    def run(self, code: str, **metadata: object) -> dict[str, str]:
        """Return the output by its media type, and any exception as `error`."""
        content = {"code": code, "silent": False, "stop_on_error": False}
        request = self.client.session.msg("execute_request", content, metadata=metadata)
        self.client.shell_channel.send(request)
        output: dict[str, Any] = {}
        while True:
            message = self.client.get_iopub_msg(timeout=60)
            content = message["content"]
            if message["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                continue
            if content.get("execution_state") == "idle":
                return output
            output |= content.get("data", {}) | ({"error": content["evalue"]} if "evalue" in content else {})

    def cell(self, text: str, cell_id: str | None, name: str = "") -> dict[str, str]:
        return self.run(f"%%worldviews {name}\n{text}", cellId=cell_id)

    def texts(self) -> list[str]:
        return ast.literal_eval(self.run("sorted(kb.rules.values())")["text/plain"])

    def rules(self) -> str:
        return self.run("kb.rules")["text/plain"]


@pytest.fixture(scope="module")
def running() -> Iterator[Kernel]:
    kernel = Kernel()
    kernel.run("%load_ext worldviews\nfrom worldviews import KnowledgeBase")
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel(now=True)


@pytest.fixture
def kernel(running: Kernel) -> Kernel:
    running.run("kb = KnowledgeBase()")
    return running


def test_the_tutorial_has_no_stored_output_and_runs() -> None:
    notebook = nbformat.read(Path(__file__).parent.parent / "tutorial.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    NotebookClient(notebook, timeout=120).execute()
    assert all(len(cell.outputs) == 1 for cell in cells[1:])
    text = "\n".join(cell.outputs[0].data["text/plain"] for cell in cells[1:])
    for expected in ("1 answer: X = mike", "without high(mike)", "These constraints clash", "O'Neil", "Step 6 of 6"):
        assert expected in text
    assert "warning" not in text


def test_a_cell_replaces_its_rules(kernel: Kernel) -> None:
    kernel.cell("a. b.", "first")
    kernel.cell("c.", "second")
    kernel.cell("a. b.", "first")
    assert kernel.rules() == "{1: 'a.', 2: 'b.', 3: 'c.'}"
    kernel.cell("b. d.", "first")
    assert kernel.rules() == "{2: 'b.', 3: 'c.', 4: 'd.'}"
    kernel.run("pass", deletedCells=["first"])
    assert kernel.rules() == "{3: 'c.'}"


def test_without_ids_a_cell_goes_by_its_name_or_its_text(kernel: Kernel) -> None:
    for text, name in [("a.", ""), ("b.", "facts"), ("a.", ""), ("c.", "facts")]:
        kernel.cell(text, None, name)
    assert kernel.rules() == "{1: 'a.', 3: 'c.'}"
    assert "yes" in kernel.run("x = 1\n%worldviews ?- c")["text/plain"]


def test_an_error_is_shown_in_place_and_stops_a_run(kernel: Kernel) -> None:
    kernel.cell("a.", "first")
    output = kernel.cell("a(.", "first")
    assert "input:2:3" in output["text/html"] and output["error"] == "1 error in this cell"
    assert kernel.rules() == "{1: 'a.'}"


def test_text_stays_text(kernel: Kernel) -> None:
    html = kernel.cell('p("<script>x</script>"). q :- p(_).\n:why q\n:views\nr("<img>"', "first")["text/html"]
    assert "<script" not in html and "<img" not in html and "&lt;script&gt;" in html and "<details" in html


def test_an_interrupt_keeps_the_knowledge_base(kernel: Kernel) -> None:
    kernel.cell(PIGEONS, "first")
    rules = kernel.rules()
    threading.Timer(1.5, kernel.manager.interrupt_kernel).start()
    output = kernel.cell("?- M crowded", "second")
    assert output["error"] == "interrupted" and "intact" in output["text/plain"]
    assert kernel.rules() == rules


def test_a_cell_that_was_cut_and_pasted_keeps_its_rules(kernel: Kernel) -> None:
    for deleted in ([], ["second"]):
        for cell_id in ("first", "second", "third"):
            kernel.run(f"%%worldviews\n{cell_id}.", cellId=cell_id, deletedCells=deleted)
    assert kernel.texts() == ["first.", "second.", "third."]


def test_all_cells_of_a_notebook_that_is_run_count(kernel: Kernel, tmp_path: Path) -> None:
    for facts in ("abc", "ad"):
        cells = [nbformat.v4.new_code_cell(f"%%worldviews\n{fact}.") for fact in facts]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "model.ipynb")
        kernel.run(f"%run {tmp_path / 'model.ipynb'}", cellId="runner")
        assert kernel.texts() == [f"{fact}." for fact in facts]


def test_colab_tells_cells_apart(kernel: Kernel) -> None:
    for age in (30, 31):
        kernel.run(f"%worldviews age({age}).", colab={"cell_id": "one"})
    assert kernel.texts() == ["age(31)."]


@dataclass
class Cell:
    id: str
    code: str
    rules: list[str]


class Lab:
    """A notebook that is edited at random, and sends what JupyterLab 4 does."""

    def __init__(self, kernel: Kernel, seed: int, folder: Path) -> None:
        self.kernel = kernel
        self.dice = random.Random(seed)
        self.cells: list[Cell] = []
        self.deleted: list[str] = []
        self.file = folder / "part.wv"
        self.file.write_text("loaded.")

    def write(self, cell_id: str) -> Cell:
        rules = self.dice.sample(["a.", "b :- a.", "c | d.", "e :- not c.", "age(30).", "age(31)."], 2)
        name = self.dice.choice(["one", "two"]) + cell_id
        code, held = self.dice.choice(
            [
                (f"%%worldviews\n{' '.join(rules)}", rules),
                (f"%%worldviews {name}\n{' '.join(rules)}\n?- a", rules),
                (f"%%worldviews\n{rules[0]} #program step(t). b(t).", rules[:1]),
                (f"%%worldviews\n:load {self.file}\n{rules[0]}", ["loaded.", rules[0]]),
                (f"%%capture\n%worldviews {rules[0]}\n%worldviews {rules[1]}", rules),
                (f"%worldviews {rules[0]}\nx = 1\n%worldviews {rules[1]}", rules),
                (f"%worldviews {rules[0]}", rules[:1]),
                ("x = 2", []),
            ]
        )
        return Cell(cell_id, code, held)

    def run(self, cells: list[Cell]) -> None:
        for cell in cells:
            assert "error" not in self.kernel.run(cell.code, cellId=cell.id, deletedCells=self.deleted), cell.code
        self.deleted = []
        # The pause of a person, without the wait.
        self.kernel.run("pass")

    def act(self) -> None:
        action = self.dice.choice(["insert", "edit", "edit", "move", "delete", "cut", "run", "run", "run all"])
        if action == "insert" or not self.cells:
            self.cells.append(self.write(f"c{self.dice.getrandbits(64)}"))
            return
        index = self.dice.randrange(len(self.cells))
        if action == "edit":
            self.cells[index] = self.write(self.cells[index].id)
        elif action in ("run", "run all"):
            self.run(self.cells if action == "run all" else [self.cells[index]])
        else:
            cell = self.cells.pop(index)
            if action != "move":
                self.deleted.append(cell.id)
            if action != "delete":
                self.cells.insert(self.dice.randint(0, len(self.cells)), cell)


@pytest.mark.parametrize("seed", range(12))
def test_the_rules_are_what_the_cells_say(kernel: Kernel, seed: int, tmp_path: Path) -> None:
    lab = Lab(kernel, seed, tmp_path)
    lab.cells = [lab.write(f"s{seed}c{number}") for number in range(3)]
    for _ in range(25):
        lab.act()
    lab.run([Cell("top", "x = 0", []), *lab.cells])
    edited = kernel.texts()
    kernel.run("kb = KnowledgeBase()")
    lab.run(lab.cells)
    assert edited == kernel.texts()
    assert set(edited) == {rule for cell in lab.cells for rule in cell.rules}


def test_many_rows_print_one_line(kernel: Kernel) -> None:
    frame = "import pandas; frame = pandas.DataFrame({'id': range(5000)})"
    assert kernel.run(f"{frame}; kb.add_table(frame, 'row(Id)')")["text/plain"] == "1"
    shown = kernel.run("kb.add_facts('p', range(5000))")["text/plain"]
    assert "\n" not in shown and len(shown) < 80

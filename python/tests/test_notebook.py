import threading
from collections.abc import Iterator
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

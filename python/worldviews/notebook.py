"""The `%%worldviews` cell of IPython and Jupyter."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from IPython.core.error import UsageError
from IPython.core.interactiveshell import ExecutionInfo, ExecutionResult, InteractiveShell
from IPython.core.magic import no_var_expand
from IPython.display import display

from .knowledge_base import KnowledgeBase

VARIABLE = "kb"
"""The variable that holds the knowledge base of the cells."""

SENT_TOGETHER = timedelta(milliseconds=500)
"""Requests that a front end sends closer together than this come from one action of the user."""


class CellError(Exception):
    """Stops a run of all cells. The errors themselves have been shown."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@dataclass
class Run:
    """One run of a cell that the front end has asked for, with all that it runs in turn."""

    info: ExecutionInfo | None
    request: object
    cell_id: str | None
    inputs: list[str] = field(default_factory=list)
    """The names, for the knowledge base, of the inputs that it has run so far."""


class Deletions:
    """Tells which of the cells that JupyterLab calls deleted are gone.

    It names them in every request until one is answered, so all requests of a "Run All" have the same list. A cell
    that was cut and pasted, or whose deletion was undone, has its old id and is on that list.
    """

    def __init__(self) -> None:
        self._listed: list[str] = []
        self._alive: set[str | None] = set()
        self._sent: datetime | None = None

    def gone(self, request: dict[str, Any], cell_id: str | None) -> list[str]:
        """Take note of a request to run a cell."""
        listed = request.get("metadata", {}).get("deletedCells") or []
        sent = request.get("header", {}).get("date")
        is_later = isinstance(sent, datetime) and self._sent is not None and sent - self._sent > SENT_TOGETHER
        if listed != self._listed or cell_id in self._alive or is_later:
            self._alive.clear()
        self._listed = listed
        self._sent = sent if isinstance(sent, datetime) else None
        self._alive.add(cell_id)
        return [each for each in listed if each not in self._alive]


class Notebook:
    """Runs cells on a knowledge base, and tells them apart."""

    def __init__(self, shell: InteractiveShell) -> None:
        self._shell = shell
        self._run: Run | None = None
        self._deletions = Deletions()
        self._owners: dict[str, str] = {}
        """For the name of each input, the id of the cell that ran it last."""

    def register(self) -> None:
        """Add the magic to the shell, and a knowledge base unless its variable is taken."""
        self._shell.user_ns.setdefault(VARIABLE, KnowledgeBase())
        self._shell.events.register("pre_run_cell", self._before_cell)
        self._shell.events.register("post_run_cell", self._after_cell)
        self._shell.register_magic_function(self.worldviews, "line_cell")
        # The cell that loads the extension may go on to use it, as with `%run`.
        if self._request():
            self._run = Run(None, _message_id(self._request()), _cell_id(self._request()))

    def _request(self) -> dict[str, Any]:
        return getattr(self._shell, "parent_header", None) or {}

    def _before_cell(self, info: ExecutionInfo) -> None:
        request = self._request()
        # A magic such as `%%capture` runs its body as a cell of its own.
        if request and self._run is not None and self._run.request == _message_id(request):
            return
        self._run = Run(info, _message_id(request), info.cell_id or _cell_id(request))
        for cell_id in self._deletions.gone(request, self._run.cell_id):
            self._withdraw(cell_id, kept=[])

    def _after_cell(self, result: ExecutionResult | None) -> None:
        if self._run is not None and result is not None and result.info is self._run.info:
            self._withdraw(self._run.cell_id, kept=self._run.inputs)

    def _withdraw(self, cell_id: str | None, kept: list[str]) -> None:
        """Retract the rules of the inputs that a cell had, except for some."""
        knowledge = self._shell.user_ns.get(VARIABLE)
        for name in [name for name, owner in self._owners.items() if owner == cell_id and name not in kept]:
            del self._owners[name]
            if isinstance(knowledge, KnowledgeBase):
                knowledge._execute("", name)

    @no_var_expand
    def worldviews(self, line: str, cell: str | None = None) -> None:
        """Run rules, queries and commands, as the prompt would, on the knowledge base `kb`.

        Running a cell again replaces the rules that it added. Where the front end does not tell cells apart,
        name them: `%%worldviews NAME`. `%worldviews INPUT` runs one line.
        """
        knowledge = self._shell.user_ns.setdefault(VARIABLE, KnowledgeBase())
        if not isinstance(knowledge, KnowledgeBase):
            raise UsageError(f"`{VARIABLE}` is no KnowledgeBase; rename that variable, and `del {VARIABLE}`")
        # The first line of a cell counts in the places of errors.
        given, text = ("", line) if cell is None else (line.strip(), f"\n{cell}")
        transcript, interruption = knowledge._execute(text, self._claim(given, text))
        if transcript:
            display(transcript)  # type: ignore[no-untyped-call]
        if interruption is not None:
            raise CellError("interrupted") if isinstance(interruption, KeyboardInterrupt) else interruption
        errors = sum(reply.error is not None for reply in transcript)
        if errors:
            raise CellError(f"{errors} error{'' if errors == 1 else 's'} in this cell")

    def _claim(self, given: str, text: str) -> str:
        """Name an input: as the user has, or else by its place in the running cell, or else by its text."""
        if given and not given.replace("-", "_").isidentifier():
            raise UsageError("only a name for the cell may follow `%%worldviews`; the input starts on the next line")
        run = self._run
        if run is None or run.cell_id is None:
            return f"name {given}" if given else f"text {text.strip()}"
        name = f"name {given}" if given else f"id {run.cell_id} {len(run.inputs)}"
        if not run.inputs:
            # What the later inputs of this cell added before must not show in the answers of this one.
            self._withdraw(run.cell_id, kept=[name])
        run.inputs.append(name)
        self._owners[name] = run.cell_id
        return name


def _message_id(request: dict[str, Any]) -> object:
    return request.get("header", {}).get("msg_id")


def _cell_id(request: dict[str, Any]) -> str | None:
    """Colab sends the id in a place of its own."""
    metadata = request.get("metadata", {})
    cell_id: str | None = metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")
    return cell_id

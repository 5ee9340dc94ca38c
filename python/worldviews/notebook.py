"""The `%%worldviews` cell of IPython and Jupyter."""

from IPython.core.error import UsageError
from IPython.core.interactiveshell import ExecutionInfo, InteractiveShell
from IPython.core.magic import no_var_expand
from IPython.display import display

from .knowledge_base import KnowledgeBase

VARIABLE = "kb"
"""The variable that holds the knowledge base of the cells."""


class CellError(Exception):
    """Stops a run of all cells. The errors themselves have been shown."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


class Notebook:
    """Runs cells on a knowledge base, and tells them apart."""

    def __init__(self, shell: InteractiveShell) -> None:
        self._shell = shell
        self._cell_id: str | None = None

    def register(self) -> None:
        """Add the magic to the shell, and a knowledge base unless its variable is taken."""
        self._shell.user_ns.setdefault(VARIABLE, KnowledgeBase())
        self._shell.events.register("pre_run_cell", self._before_cell)
        self._shell.register_magic_function(self.worldviews, "line_cell")

    def _before_cell(self, info: ExecutionInfo) -> None:
        self._cell_id = info.cell_id
        # JupyterLab names the cells that were deleted since the last run.
        request = getattr(self._shell, "parent_header", None) or {}
        knowledge = self._shell.user_ns.get(VARIABLE)
        if isinstance(knowledge, KnowledgeBase):
            for cell_id in request.get("metadata", {}).get("deletedCells") or []:
                knowledge._execute("", f"id {cell_id}")

    @no_var_expand
    def worldviews(self, line: str, cell: str | None = None) -> None:
        """Run rules, queries and commands, as the prompt would, on the knowledge base `kb`.

        Running a cell again replaces the rules that it added. Where the front end does not tell cells apart,
        name them: `%%worldviews NAME`. `%worldviews INPUT` runs one line.
        """
        knowledge = self._shell.user_ns.setdefault(VARIABLE, KnowledgeBase())
        if not isinstance(knowledge, KnowledgeBase):
            raise UsageError(f"`{VARIABLE}` is no KnowledgeBase; rename that variable, and `del {VARIABLE}`")
        if cell is None:
            name, text = f"text {line}", line
        else:
            # The first line of the cell counts in the places of errors.
            name, text = self._name(line.strip(), cell), f"\n{cell}"
        transcript, interruption = knowledge._execute(text, name)
        if transcript:
            display(transcript)  # type: ignore[no-untyped-call]
        if interruption is not None:
            raise CellError("interrupted") if isinstance(interruption, KeyboardInterrupt) else interruption
        errors = sum(reply.error is not None for reply in transcript)
        if errors:
            raise CellError(f"{errors} error{'' if errors == 1 else 's'} in this cell")

    def _name(self, given: str, cell: str) -> str:
        if not given:
            return f"id {self._cell_id}" if self._cell_id else f"text {cell.strip()}"
        if not given.replace("-", "_").isidentifier():
            raise UsageError("only a name for the cell may follow `%%worldviews`; the input starts on the next line")
        return f"name {given}"

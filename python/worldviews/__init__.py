"""World views, queries and explanations for epistemic logic programs.

>>> from worldviews import KnowledgeBase
>>> kb = KnowledgeBase(semantics="g94")
>>> kb.add("p | q. r :- not p.")
[1, 2]
>>> kb.query("K r").all
True
"""

from importlib import import_module

from ._native import VERSION as __version__

# The names are imported on first use, which spares the command more time than most of its runs take.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

    from .errors import Cancelled, Error, InputError, InternalError, LimitError, ModelWarning
    from .knowledge_base import KnowledgeBase
    from .results import (
        Answer,
        Conflict,
        Count,
        Ends,
        Estimate,
        Evidence,
        Explanation,
        Next,
        Question,
        Range,
        Reply,
        Share,
        Step,
        Transcript,
        Walk,
        WorldView,
    )
    from .values import Symbol, Value, parse, term
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        modules = (import_module(f".{own}", __name__) for own in ("errors", "values", "results", "knowledge_base"))
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Answer",
    "Cancelled",
    "Conflict",
    "Count",
    "Ends",
    "Error",
    "Estimate",
    "Evidence",
    "Explanation",
    "InputError",
    "InternalError",
    "KnowledgeBase",
    "LimitError",
    "ModelWarning",
    "Next",
    "Question",
    "Range",
    "Reply",
    "Share",
    "Step",
    "Symbol",
    "Transcript",
    "Value",
    "Walk",
    "WorldView",
    "__version__",
    "parse",
    "term",
]


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """Register the `%%worldviews` cell; `%load_ext worldviews` calls this."""
    from .notebook import Notebook

    Notebook(shell).register()

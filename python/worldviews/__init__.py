"""World views, queries and explanations for epistemic logic programs.

>>> from worldviews import KnowledgeBase
>>> kb = KnowledgeBase(semantics="g94")
>>> kb.add("p | q. r :- not p.")
[1, 2]
>>> kb.query("K r").all
True
"""

from typing import TYPE_CHECKING

from ._native import VERSION as __version__
from .errors import Cancelled, Error, InputError, LimitError, ModelWarning
from .knowledge_base import KnowledgeBase
from .results import Answer, Conflict, Count, Evidence, Explanation, Reply, Step, Transcript, Walk, WorldView
from .values import Symbol, Value, parse, term

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__all__ = [
    "Answer",
    "Cancelled",
    "Conflict",
    "Count",
    "Error",
    "Evidence",
    "Explanation",
    "InputError",
    "KnowledgeBase",
    "LimitError",
    "ModelWarning",
    "Reply",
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

"""How to start the `worldviews` command as a child process, in which `:verify` runs clingo."""

import sys


def command() -> list[str]:
    """Return a command line that starts this very installation, whatever the working folder holds."""
    if not sys.executable:
        return []
    path = [entry for entry in sys.path if isinstance(entry, str) and entry]
    return [sys.executable, "-c", f"import sys; sys.path[:] = {path!r}; from worldviews.__main__ import main; main()"]

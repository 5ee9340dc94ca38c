"""The `worldviews` command."""

import signal
import sys

from . import _native
from ._command import command


def main() -> None:
    """Run the command, and end the process with its status."""
    # The command handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run(command(), sys.argv[1:]))


if __name__ == "__main__":
    main()

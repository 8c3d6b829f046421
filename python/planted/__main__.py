"""The `planted` command, which is also `python -m planted`."""

import os
import signal
import sys

from ._native import run_command


def main() -> int:
    """Run the command line, and return its exit code."""
    # The command handles Ctrl-C itself. Python's handler would only set a flag that nobody reads.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if __name__ != "__main__":
        # For job scripts, which cannot start the command by the interpreter's path.
        os.environ["PLANTED_PROGRAM"] = os.path.abspath(sys.argv[0])
    return run_command(["planted", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

"""The `l0precision` command: the same Rust code as the standalone binary."""

import signal
import sys

from . import _core


def main() -> int:
    # Python's handler would only set a flag, which nothing reads until the command has finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["l0precision", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

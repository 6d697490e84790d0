"""This module starts the program. It imports little, so that it hears an early Ctrl-C."""

import io
import signal
import sys

INTERRUPTED = 130


def run() -> None:
    """Run `sdpm`. Whatever error a Ctrl-C turns into, the exit code is that of Ctrl-C."""
    is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        # It kills git too, and a library that is loading reports it as an error of its own.
        sys.stderr = io.StringIO()
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from sdpm_miner.cli.main import main

        main(prog_name="sdpm" if __name__ == "__main__" else None)
    except BaseException:
        if not is_interrupted:
            raise
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    run()

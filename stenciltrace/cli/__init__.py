"""The command line. Each command is the `command` of the module that has its name, imported when it is used."""

import gc
import os
import sys

COMMANDS = {
    "record": "Run a program or a web page, and keep its GL calls as a trace.",
    "replay": "What is in the colour, stencil and depth buffers?",
    "diff": "Do two traces, images, dumps or folders differ, where, and from which call on?",
    "explain": "Why does this pixel look like this?",
    "lint": "What is wrong with this stencil code?",
    "calls": "What did each draw do: fragments passed, and lost at which test?",
    "state": "What is the GL state here, and which call set each value?",
    "check": "Do the traces' `expect` lines hold?",
    "convert": "The same trace as editable text or YAML, or as a capture.",
    "minimize": "The smallest trace that still gives this pixel, or this finding.",
    "report": "All of it in one offline page.",
}


def main() -> None:
    # NumPy's BLAS would start a pool of threads that nothing here uses.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Imports and replays make many objects and few cycles, so collecting at Python's usual pace is wasted time.
    gc.set_threshold(500_000, 5, 5)
    try:
        from stenciltrace.cli.plain_replay import run_if_plain

        if (status := run_if_plain(sys.argv[1:])) is None:
            from stenciltrace.cli.program import run

            status = run(None, COMMANDS)
    except KeyboardInterrupt:
        sys.exit(130)
    # Every file is closed and every stream flushed by now, so the interpreter's slow taking apart can be skipped.
    os._exit(status)

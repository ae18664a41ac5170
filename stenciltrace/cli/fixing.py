"""Lints a trace and tries the fixes, for which it is read again."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from io import BytesIO
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from stenciltrace.analysis.choice import Choice
from stenciltrace.analysis.lint.linter import Linter
from stenciltrace.analysis.lint.rules import RULES
from stenciltrace.cli.rereading import Rereadable
from stenciltrace.engine import Replay
from stenciltrace.messages import Message
from stenciltrace.output.library_options import with_candidates
from stenciltrace.output.sources import source_file
from stenciltrace.pipeline.unpainted import ColorsNeeded
from stenciltrace.trace.call import Call
from stenciltrace.trace.containers import find_unpacker
from stenciltrace.trace.input import CHUNK_SIZE, open_input
from stenciltrace.trace.reader import read_trace

if TYPE_CHECKING:
    from stenciltrace.analysis.lint.fixes.fixer import Fix, Fixer

LARGEST_TEXT = 256 << 20  # that is held in memory to be patched


class Result(NamedTuple):
    message: Message
    framebuffer: str | None
    fix: "Fix | None"


def calls_for(linter: Linter, trace: Rereadable) -> Iterator[Call]:
    """The reader's messages go to the linter, since some of them are findings."""
    return read_trace(
        trace.path,
        report=linter.report,
        progress=trace.job.progress.update,
        stream=trace.stream(),
        on_comment=linter.suppressions.add,
        **trace.job.reading,
    )


def lint(trace: Rereadable, rules: Collection[str] = RULES, framebuffer: str | None = None) -> Linter:
    """Few findings depend on a colour, so the first try paints none."""
    said: Counter[str] = Counter()

    def say(message: Message) -> None:
        said[message.text] += 1
        trace.job.report(message)

    def say_if_new(message: Message) -> None:
        said[message.text] -= 1
        if said[message.text] < 0:
            trace.job.report(message)

    with suppress(ColorsNeeded):
        return _linted(trace, Linter(rules, say, framebuffer, spares_colors=True), framebuffer)
    return _linted(trace, Linter(rules, say_if_new, framebuffer), framebuffer)


def _linted(trace: Rereadable, linter: Linter, framebuffer: str | None) -> Linter:
    replay = Replay(trace.job.settings, report=linter.report, observers=[linter.observer])
    linter.run(replay, calls_for(linter, trace))
    if framebuffer and not linter.findings():
        Choice(framebuffer).require(replay)
    return linter


def results_of(trace: Rereadable, linter: Linter, *, tries_fixes: bool = True) -> list[Result]:
    findings, fixes = linter.findings(), {}
    if tries_fixes and any(each.wants_fix for each in findings):
        fixer = _fixer_of(trace)
        fixes = fixer.fixes(findings)
        if fixer.ran_out:
            hint = "mend what is known, or shorten the trace with `stenciltrace minimize --rule`, and lint again"
            trace.job.report(Message("note", "not every fix was tried, to keep the time short", hint=hint))
    return [
        Result(
            with_candidates(each.message, linter.own_files),
            each.framebuffer,
            fixes.get(each.kind) if each.is_warning else None,
        )
        for each in findings
    ]


def _fixer_of(trace: Rereadable) -> "Fixer":
    from stenciltrace.analysis.lint.fixes.fixer import Fixer
    from stenciltrace.trace.editing.document import Document

    @cache
    def source(path: str | None) -> Document | None:
        with suppress(OSError, ValueError), open(path or "", "rb") as file:
            return Document(os.path.relpath(file.name), file.read())
        return None

    # A capture has no document, nor has text that is packed, too long or not all in its encoding.
    document = None
    with open_input(trace.path, None, trace.stream()) as text, suppress(UnicodeError):
        if (
            find_unpacker(text) is None
            and len(content := b"".join(islice(text.chunks(), LARGEST_TEXT // CHUNK_SIZE))) < LARGEST_TEXT
        ):
            document = Document(text.place.file, content)
    return Fixer(trace.job.settings, partial(_read_quietly, trace), document, lambda frame: source(source_file(frame)))


def _read_quietly(trace: Rereadable, content: bytes | None, linter: Linter) -> Iterable[Call]:
    stream = trace.stream() if content is None else BytesIO(content)
    return trace.job.read(trace.path, linter.suppressions.add, stream=stream, report=linter.report)

"""Reading a trace, whatever its format. Only the reader that is needed is imported."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from typing import BinaryIO, Unpack

from stenciltrace.messages import Message, Place
from stenciltrace.trace.call import Call
from stenciltrace.trace.containers import find_unpacker
from stenciltrace.trace.input import Progress, open_input
from stenciltrace.trace.reading import Reading, language_of_suffix

Report = Callable[[Message], None]
OnComment = Callable[[Place, str], None]

_LINES_TO_TELL_BY = 1000
_YAML_START = (
    r"""(?:---|%YAML|-(?! \(\w))(?:\s|$)|\[\s*\{|[\[{]\s*(?:["']|\w+:\s)|["']?(?:framebuffer|calls)["']?\s*:"""
)


def _ignore(message: Message) -> None:
    pass


def read_trace(
    path: str | os.PathLike[str],
    *,
    report: Report = _ignore,
    progress: Progress | None = None,
    stream: BinaryIO | None = None,
    on_comment: OnComment | None = None,
    **reading: Unpack[Reading],
) -> Iterator[Call]:
    """The calls of a capture, a text or YAML trace or a program's source; `-` is standard input.

    `progress` is told the bytes read and their total, and `on_comment` each comment that has `stenciltrace:` in it.
    """
    # A generator that yielded each call of a capture would cost a tenth as much again as decoding it.
    return chain.from_iterable(_read_file(os.fspath(path), report, progress, stream, on_comment, reading))


def _read_file(
    path: str,
    report: Report,
    progress: Progress | None,
    stream: BinaryIO | None,
    on_comment: OnComment | None,
    reading: Reading,
) -> Iterator[Iterator[Call]]:
    with ExitStack() as files:
        source = files.enter_context(open_input(path, progress, stream))
        unpacker = find_unpacker(source)
        rest = iter(unpacker) if unpacker else source.chunks()
        head = next(rest, b"")
        chunks, is_cut = chain([head], rest), False
        if unpacker and head[:1] < b"\t":  # a version's number, where text would have a character
            from stenciltrace.trace.capture.decoder import Decoder

            decoder = Decoder(chunks, source.place, files.close)
            yield decoder
            is_cut = bool(decoder.cut_off)
        else:
            from stenciltrace.trace.lines import decode

            folder = None if path == "-" else os.path.dirname(path) or os.curdir
            calls = _read_script(decode(head, chunks), source.place.file, folder, reading, report, on_comment)
            yield _closing(files, calls)
        if is_cut or (unpacker and unpacker.cut_off):
            _report_cut(source.place, report)


def _closing(files: ExitStack, calls: Iterator[Call]) -> Iterator[Call]:
    with files:
        yield from calls


def read_text(
    text: str,
    name: str = "<text>",
    *,
    report: Report = _ignore,
    on_comment: OnComment | None = None,
    **reading: Unpack[Reading],
) -> Iterator[Call]:
    """The calls of a text or YAML trace, or of a program, that is in memory."""
    return _read_script([text], name, None, reading, report, on_comment)


def _report_cut(place: Place, report: Report) -> None:
    report(
        Message("warning", "the trace is cut off, as after a crash; it was read up to the cut", place, rule="cut-off")
    )


def _read_script(
    pieces: Iterable[str], file: str, folder: str | None, reading: Reading, report: Report, on_comment: OnComment | None
) -> Iterator[Call]:
    from stenciltrace.trace.lines import split_lines
    from stenciltrace.trace.script.transcript import Origin

    characters = 0

    def counted(piece: str) -> str:
        nonlocal characters
        characters += len(piece)
        return piece

    origin = Origin(file, folder, reading, report, on_comment, lambda: characters)
    rest = chain.from_iterable(split_lines(map(counted, pieces), file))
    head = list(islice(rest, _LINES_TO_TELL_BY))
    language = reading.get("language") or language_of_suffix(file)
    if language in (None, "trace") and _is_yaml(head, file):
        from stenciltrace.trace.yaml_format.reader import read_yaml_lines

        yield from read_yaml_lines(chain(head, rest), origin)
        return
    from stenciltrace.trace.source.telling import may_be_program
    from stenciltrace.trace.text.reader import read_text_lines

    if language != "trace" and (language or may_be_program(head, origin, len(head) < _LINES_TO_TELL_BY)):
        from stenciltrace.trace.source.reader import read_program

        yield from read_program(chain(head, rest), language, origin)
    else:
        yield from read_text_lines(chain(head, rest), origin)


def _is_yaml(lines: list[str], file: str) -> bool:
    stripped = (line.strip() for line in lines)
    start = " ".join(islice((line[:80] for line in stripped if line and line[0] != "#"), 2))
    if not (":" in start or start.startswith(("-", "%", "[", "{"))):
        return False
    if re.match(_YAML_START, start):
        return True
    has_a_key = re.match(r"[\w-]+:(?:\s|$)", start) is not None
    return has_a_key and (file.lower().endswith((".yaml", ".yml")) or any(line.startswith("calls:") for line in lines))

"""The calls that a running trace has made so far, and what has been said and spent on the way."""

from collections.abc import Callable
from typing import Any, NamedTuple

from stenciltrace.limits import exceeded, limit
from stenciltrace.messages import Message, Place
from stenciltrace.trace.call import Call
from stenciltrace.trace.reading import Reading
from stenciltrace.trace.script.mirror import Mirror
from stenciltrace.trace.script.tree import Record

DEFAULT_WINDOW = (256, 256)
RECORD_HINT = "to check the real thing, run it under `stenciltrace record -o run.trace -- PROGRAM`, and lint that"
AS_WRITTEN, ASSUMED = Record(), Record(fake=True)
# In a program these go among the calls, for `source/` to take out again once it has seen them all.
REMARK, ROUND = "(remark)", "(round)"
# Fewer than `functions.is_draw` knows: only those that are sure to cost the work of a draw.
_DRAWS = ("draw", "glRect", "glDrawArrays", "glDrawElements", "glDrawRangeElements")
# Long work that makes no call is probably endless, so it reaches the limit sooner.
_USUAL_IDLE_STEPS, _IDLE_PRICE = 100_000, 50
_CHARACTERS_PER_STEP = 16  # a trace's length pays for the arrays that it spells out, however long it is


class Origin(NamedTuple):
    """The file that is read, how, and who is to hear of it."""

    file: str
    folder: str | None  # where `blob("name")` and `#include` look; None for a trace that is not in a file
    reading: Reading
    report: Callable[[Message], None]
    on_comment: Callable[[Place, str], None] | None
    characters_read: Callable[[], int]


class Transcript:
    def __init__(self, origin: Origin, language: str = "trace") -> None:
        self.origin = origin
        self.language = language
        self.is_program = language != "trace"
        self.stand_ins = origin.reading.get("stand_ins", False)
        self.rounds = origin.reading.get("rounds") or 1
        self.mirror = Mirror()
        self.made: list[Call] = []  # and not yet handed on
        self.next_number = 0
        self.set_up_calls = 0  # how many of the calls so far only describe the window
        self.window = origin.reading.get("size") or DEFAULT_WINDOW
        self.caller: Place | None = None
        self.reached: set[tuple[str, int | None]] = set()  # the files and lines of the calls that were come to
        self.is_whole = False  # a program, with its `main` or a script with its window, and not a piece of one
        self.lacks: set[str] = set()  # what an undefined helper may have seen to: `set-up`, `clear`
        self.is_in_doubt = False
        self.keeps_picture = False  # a page asked that the browser not clear it between frames
        self.elements: dict[str, dict[str, Any]] = {}  # of the page that the script is in, by their ids
        self.steps_left = limit("expansion")
        self.draws = 0  # so far, but for those that a display list took
        self._idle_steps = 0  # since the last call
        self._noted: set[object] = set()

    def emit(
        self, name: str, args: tuple[Any, ...], place: Place, record: Record = AS_WRITTEN, result: Any = None
    ) -> None:
        number = self.next_number if record.number is None else record.number
        self.next_number, self._idle_steps = number + 1, 0
        if not record.is_from_tracer:
            self.mirror.watch(name, args)
        if name == "glEnd" or name.startswith(_DRAWS):
            self.draws += self.mirror.counts["glNewList"] <= self.mirror.counts["glEndList"]
        self.made.append(Call(name, args, number, self.within_caller(place), result, record.thread or 0, record.fake))

    def describe_window(self, args: tuple[Any, ...], place: Place, record: Record = AS_WRITTEN) -> None:
        self.window = self.origin.reading.get("size") or (args[0] or DEFAULT_WINDOW[0], args[1] or DEFAULT_WINDOW[1])
        self.set_up_calls += 1
        self.emit("Framebuffer", args, place, record)

    def mark(self, name: str, text: str, place: Place) -> None:
        self.made.append(Call(name, (text,), self.next_number, self.within_caller(place)))

    def within_caller(self, place: Place) -> Place:
        return place._replace(caller=self.caller) if self.caller else place

    def note(
        self, text: str, place: Place, *, rule: str = "stand-in", hint: str | None = None, key: object = None
    ) -> None:
        """Say something once, however often it or its `key` comes up."""
        self._say(key or text, Message("note", text, place, rule=rule, hint=hint))

    def doubt(self, text: str, place: Place, key: object = None) -> None:
        """Say that the stencil logic lacks a piece, so that whatever follows from it may be wrong."""
        self.is_in_doubt = True
        self._say(key or text, Message("warning", text, place, rule="not-checked", hint=RECORD_HINT, leaves_doubt=True))

    def _say(self, key: object, message: Message) -> None:
        if key not in self._noted:
            self._noted.add(key)
            self.origin.report(message)

    def announce_round(self, number: int, place: Place) -> None:
        text = f"the second round of the render loop begins with call {number}"
        self._say(ROUND, Message("note", text, place, number, rule="round"))

    def spend(self, steps: int) -> None:
        """Count work that the trace's length does not pay for."""
        self._idle_steps += 1
        steps *= _IDLE_PRICE if self._idle_steps > _USUAL_IDLE_STEPS else 1
        self.foresee(steps)
        self.steps_left -= steps

    def foresee(self, steps: int) -> None:
        if steps > self.steps_left and steps > self.steps_left + self.origin.characters_read() // _CHARACTERS_PER_STEP:
            raise exceeded("expansion")

"""Lints one replay.

linter = Linter()
replay = Replay(report=linter.report, observers=[linter.observer])
messages = linter.run(replay, read_trace(path, report=linter.report, on_comment=linter.suppressions.add))
"""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from copy import copy
from difflib import get_close_matches
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from stenciltrace.analysis.lint.model.canvases import ATTACHING
from stenciltrace.analysis.lint.model.frame import Frame
from stenciltrace.analysis.lint.model.passes import Fill, Pass
from stenciltrace.analysis.lint.model.recorder import Recorder
from stenciltrace.analysis.lint.rule import Fact, Finding
from stenciltrace.analysis.lint.rules import RULES, gl_error, not_checked
from stenciltrace.engine import Replay
from stenciltrace.gl.context import Context
from stenciltrace.messages import Message
from stenciltrace.registry import GL
from stenciltrace.registry.apis import api_of, respell
from stenciltrace.trace.call import Call
from stenciltrace.trace.own_code import own_frames
from stenciltrace.trace.suppressions import Suppressions

MOST_OF_ONE_RULE = 50
MOST_FACTS = 100_000
MOST_FILES = 50

Kind = tuple[str | None, Hashable]  # a rule and a signature: one mistake, in however many frames and places

_stage = attrgetter("stage")
_CHECKS = sorted((check for rule in RULES.values() for check in rule.checks), key=_stage)
_STAGES = [list(checks) for _, checks in groupby(_CHECKS, _stage)]
_DRAWS = ("draw", "glDrawArrays", "glDrawElements", "glDrawRange", "glMultiDraw", "glRect")
_QUERIES = ("glBeginQuery", "glBeginOcclusionQuery")
_READS = ("expect", "glReadPixels", "glReadnPixels", "glCopyPixels", "glGetTex", "glTexParameter", "glTextureParam")
_STENCIL_DATA = (GL.STENCIL_INDEX, GL.DEPTH_STENCIL, GL.STENCIL)
# These may follow from a call that the reader of a snippet had to skip.
_ERRORS_OF_STATE = ("GL_INVALID_OPERATION", "GL_INVALID_FRAMEBUFFER_OPERATION", "GL_STACK_")
_stencil_writer = attrgetter("stencil_writer")

Noter = Callable[[Call], None]


def kind_of(finding: Finding) -> Kind:
    return finding.message.rule, finding.signature


class Repeated:
    """A finding, and how often it came again."""

    def __init__(self, finding: Finding, frame: int) -> None:
        self.first, self.kind, self.unless = finding.message, kind_of(finding), finding.unless
        self.framebuffer, self.is_warning = finding.framebuffer, finding.message.severity == "warning"
        self.wants_fix = self.is_warning and bool(finding.fixes)
        self.first_frame = self.last_frame = frame
        self.times = self.frames = 1

    def add(self, frame: int) -> None:
        self.times += 1
        self.frames += frame != self.last_frame
        self.last_frame = frame

    @property
    def is_of_state(self) -> bool:
        return self.framebuffer is not None and self.first.rule != "no-stencil-buffer"

    def as_note(self) -> "Repeated":
        note = copy(self)
        note.first, note.is_warning, note.wants_fix = self.first._replace(severity="note"), False, False
        return note

    @property
    def message(self) -> Message:
        if self.times == 1:
            return self.first
        frames = f", in frames {self.first_frame} to {self.last_frame}" if self.frames > 1 else ""
        return self.first._replace(text=f"{self.first.text} ({self.times:,} times{frames})")


class Linter:
    def __init__(
        self,
        rules: Collection[str] = RULES,
        pass_on: Callable[[Message], None] = lambda message: None,
        framebuffer: str | None = None,
        *,
        spares_colors: bool = False,
    ) -> None:
        """`pass_on` gets the messages that are not findings. With a `framebuffer`, those about others are left out.

        With `spares_colors` it must be the only observer, and `run` may raise `ColorsNeeded`.
        """
        self.observer = Recorder(self.review, spares_colors=spares_colors)
        self.suppressions = Suppressions()
        self._rules, self._pass_on, self._framebuffer = rules, pass_on, framebuffer
        self._replay: Replay | None = None
        self._findings: dict[str | None, dict[Hashable, Repeated]] = {}
        self._facts: dict[Fact, set[int]] = {}  # each with up to two of the frames in which it held
        self.own_files: dict[str, None] = {}  # of a recorded program, in the order in which they were first seen
        self._has_stand_ins = self._is_state_unsure = False
        self._second_round: int | None = None  # its first call

    def report(self, message: Message) -> None:
        self._has_stand_ins |= message.rule == "stand-in"
        self._is_state_unsure |= message.rule == "not-checked" and message.leaves_doubt
        if message.rule == "round":
            self._second_round = self._second_round or message.call
        elif message.rule == "gl-error" and self._replay:
            self._note_refusal(message, self._replay.gl)
        elif message.rule in RULES and not (message.rule == "no-context" and message.leaves_doubt):
            self.add(Finding(message._replace(severity="warning"), message.text))
        elif message.rule != "query":
            self._pass_on(message)

    def _note_refusal(self, message: Message, gl: Context) -> None:
        is_draw = gl.call.name.startswith(_DRAWS)
        if is_draw:
            self.observer.note_refused_draw(gl)
        if not (self._has_stand_ins and any(error in message.text for error in _ERRORS_OF_STATE)):
            self.add(gl_error.refused(message, gl.call, None if gl.batch is None else gl.batch.origins[0]))
        elif is_draw or gl.call.name == "glClear":
            self.report(not_checked.not_replayed(message))

    def run(self, replay: Replay, calls: Iterable[Call]) -> list[Message]:
        """Replays the calls, and returns the findings in their order."""
        self._replay = replay
        noters_for = lru_cache(4096)(self._noters_for)
        for call in replay.steps(calls):
            for noter in noters_for(call.name):
                noter(call)
        if replay.frames == self.observer.frame.number:
            self.observer.note_frame_end(replay.gl)
        self.observer.end_frame(replay.frames)
        self._replay = None
        return [each.message for each in self.findings()]

    def findings(self) -> list[Repeated]:
        kept = (each for group in self._findings.values() for each in group.values() if self._stands(each))
        if self._is_state_unsure:  # a stencil call was skipped, so the passes may not be the program's
            kept = (each.as_note() if each.is_of_state else each for each in kept)
        return [*sorted(kept, key=lambda each: each.first.call or 0), *self._misspelt()]

    def _noters_for(self, name: str) -> list[Noter]:
        """Some calls make no event, yet say what the stencil is for."""
        assert self._replay
        replay, recorder = self._replay, self.observer
        noters: list[tuple[bool, Noter]] = [
            (name.startswith(("glEnable", "glClear", "glStencil", "SetRenderState", "D3DClear")), self._note_api),
            (name.startswith(("glStencilFunc", "glStencilOp")), lambda call: recorder.note_mask_state(replay.gl, call)),
            (name.startswith(("glCreate", "glGen", "glClear", "webglGet")), self._note_files),
            (name.startswith(ATTACHING), lambda call: recorder.canvases.note_attaching(replay.gl, call)),
            (name.startswith(_QUERIES), lambda call: recorder.note_query()),
            (name.startswith(_READS), self._note_read),
            (
                "Swap" in name or name.endswith(("Present", "FlushDrawable")),
                lambda _: recorder.note_frame_end(replay.gl),
            ),
            (any(name in rule.call_checks for rule in RULES.values()), self._check_call),
        ]
        return [noter for is_wanted, noter in noters if is_wanted]

    def _note_api(self, call: Call) -> None:
        if self.observer.api == "opengl":
            is_webgl = self._replay and self._replay.gl.webgl
            self.observer.api = "webgl" if is_webgl else api_of(call.name, call.place.source)

    def _note_files(self, call: Call) -> None:
        if len(self.own_files) < MOST_FILES:
            self.own_files.update((frame.file or "", None) for frame in own_frames(call.place))

    def _note_read(self, call: Call) -> None:
        if any(
            getattr(each, "subject", "") == "stencil" or (isinstance(each, int) and each in _STENCIL_DATA)
            for each in call.args
        ):
            self.observer.note_read_back()

    def _check_call(self, call: Call) -> None:
        for rule in RULES.values():
            if (look := rule.call_checks.get(call.name)) and (finding := look(call)):
                self.add(finding)

    def review(self, frame: Frame) -> None:
        explained: set[Pass | Fill] = set()
        for checks in _STAGES:
            found = [(finding, check.needs_shapes) for check in checks for finding in check.look(frame)]
            for finding, needs_shapes in sorted(found, key=lambda pair: pair[0].explains[0].serial):
                subject, *harmed = finding.explains
                if isinstance(subject, Fill) and harmed and explained.issuperset(harmed):
                    continue  # all that speaks against this clear has another cause
                if subject not in explained:
                    if not (needs_shapes and self._has_stand_ins):
                        self.add(finding)
                elif isinstance(subject, Pass):
                    continue
                if finding.message.severity != "note" or finding.unless:
                    explained.update(finding.explains)
        for fact in set(_facts_of(frame)):
            if fact in self._facts or len(self._facts) < MOST_FACTS:
                frames = self._facts.setdefault(fact, set())
                if len(frames) < 2:
                    frames.add(frame.number)

    def add(self, finding: Finding) -> bool:
        """False if it is not wanted."""
        message, frame = finding.message, self.observer.frame.number
        if message.rule not in self._rules or self._is_silenced(message):
            return False
        if self._framebuffer and finding.explains and self._framebuffer not in finding.explains[0].canvas.names:
            return False
        key = (finding.signature, finding.unless, message.severity, _site(message))
        group = self._findings.setdefault(message.rule, {})
        if key in group:
            group[key].add(frame)
        elif len(group) < MOST_OF_ONE_RULE:
            group[key] = Repeated(finding._replace(message=self._in_users_words(message)), frame)
        return True

    def _in_users_words(self, message: Message) -> Message:
        api, text = self.observer.api, message.text
        if self._second_round is not None and (message.call or 0) >= self._second_round:
            text += ", from the second round of the loop on (--rounds 2 shows it)"
        return message._replace(text=respell(text, api), hint=message.hint and respell(message.hint, api))

    def _stands(self, finding: Repeated) -> bool:
        frames = self._facts.get(finding.unless, set()) if finding.unless else set()
        if finding.first.rule == "never-cleared" and "stale-stencil" in self._findings:
            return False  # the warning says it
        return not (frames - {finding.first_frame} or self._is_silenced(finding.first))

    def _is_silenced(self, message: Message) -> bool:
        places = (message.place, *(related.place for related in message.related))
        return any(self.suppressions.covers(message.rule or "", place) for place in places)

    def _misspelt(self) -> Iterator[Repeated]:
        for rule, place in dict.fromkeys(self.suppressions.named):
            if rule not in RULES:
                yield Repeated(Finding(Message("note", no_such_rule(rule), place, rule="unknown-rule"), rule), 0)


def no_such_rule(rule: str) -> str:
    guesses = "".join(f"; did you mean {guess}?" for guess in get_close_matches(rule[:80], RULES, 1))
    return f"there is no rule {rule[:80]}{guesses}"


def _site(message: Message) -> Hashable:
    """The same for a line that is pasted again for another frame. The lines of a dump are calls, not places."""
    if frames := own_frames(message.place):
        return frames[0]
    text = ((message.place and message.place.source) or "").strip()
    return None if re.match(r"\d+ ", text) else text


def _facts_of(frame: Frame) -> Iterator[Fact]:
    serials: set[int] = set()
    tested: set[Pass] = set()
    for each in frame.passes:
        if each.changed:
            yield "writes", each.recipe
        if each.tests:
            if each.rejected < each.reached:
                yield "passes", each.side.comparison
            if each.passed:
                yield "shows", each.side.comparison
            serials.update(map(_stencil_writer, each.groups))
            tested.update(each.lead)
    tested.update(writer for writer in map(frame.writer, serials) if isinstance(writer, Pass))
    yield from (("is tested", recipe) for recipe in {each.recipe for each in tested})

"""Each framebuffer as it stood after the last draw of the last frame that used the stencil test in it.

The buffers are copied just before something else changes them. That copy waits in the backlog, where a later one makes
it dead. With nothing put off, so many copies would cost more than the drawing, so there one is made only where the
frame before suggests that no such draw will follow; a miss takes a second replay.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from stenciltrace.analysis.choice import Choice
from stenciltrace.buffers import Dumps
from stenciltrace.engine import Event, NamedFramebuffer, Observer, Replay, dumps_of
from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.copies import Copy, storage_of
from stenciltrace.limits import limit
from stenciltrace.pipeline.access import keys_of_target
from stenciltrace.pipeline.backlog import Backlog, Keys, Task, new_keys
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.image import Surface, Target
from stenciltrace.trace.call import Call

Again = Callable[[Sequence[Observer]], tuple[Replay, Iterable[Call]]]

MOST_COPIES = 2  # of one framebuffer in one frame
_BYTES_PER_PIXEL = 10


class StencilUse(NamedTuple):
    framebuffer: NamedFramebuffer
    call: Call
    groups: tuple[str, ...]
    dumps: Dumps


class _Use:
    def __init__(self, framebuffer: NamedFramebuffer, target: Target, event: Event) -> None:
        self.framebuffer, self.call, self.serial, self.groups = framebuffer, event.call, event.serial, event.groups
        self.target: Target | None = target  # None once it has changed
        self.surfaces, self.size = _surfaces(target), target.box.area * _BYTES_PER_PIXEL
        self.dumps: Dumps | None = None
        self.copy_keys: Keys = ()  # of a copy that may be waiting

    def copy(self, target: Target) -> None:
        self.dumps = dumps_of(target)


class LastStencilUses(Observer):
    """It may join a replay late, through `observe_beyond_the_window`."""

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self._frame = -1
        self._first_frame = -1  # of which it saw any draw
        self._uses: dict[str, _Use] = {}  # by the framebuffer's number
        self._changes: Counter[str] = Counter()
        self._expected_changes: Counter[str] = Counter()
        self._copied_bytes = 0
        self._backlog: Backlog | None = None
        self._target: Target | None = None  # of the last event
        self._use: _Use | None = None  # which that event was

    def passes_over(self, gl: Context, draw: Draw) -> bool:
        session, use = gl.session, self._use
        if draw.target is not self._target or session.frames != self._frame or session.list_callers:
            return False
        if use and draw.tests.stencil:
            use.call, use.serial, use.groups = gl.journal.call, session.draws, gl.debug_groups
        return (use is None) == (draw.tests.stencil is None)

    def before(self, event: Event) -> None:
        work = event.work
        uses_stencil = isinstance(work, Draw) and work.tests.stencil is not None
        if event.frame != self._frame:
            self._first_frame = event.frame if self._frame < 0 else self._first_frame
            self._frame, self._backlog, self._target = event.frame, event.gl.session.backlog, None
            for number in list(self._uses):
                self._forget(number)
            self._expected_changes, self._changes = self._changes, Counter()
        if work.target is self._target and uses_stencil == (self._use is not None):
            if self._use:
                self._use.call, self._use.serial, self._use.groups = event.call, event.serial, event.groups
            return
        self._target, self._use, framebuffer = work.target, None, event.named_framebuffer
        if uses_stencil:
            self._forget(framebuffer.number)
        self._about_to_change(_surfaces(work.target))
        if uses_stencil:
            self._use = self._uses[framebuffer.number] = _Use(framebuffer, self._choice.target_of(framebuffer), event)

    def copied(self, gl: Context, copy: Copy) -> None:
        if copy.destination:
            self._target = None
            self._about_to_change({storage_of(copy.destination)})

    def _forget(self, number: str) -> None:
        if (use := self._uses.pop(number, None)) and use.copy_keys and self._backlog:
            self._copied_bytes -= use.size
            self._backlog.forget(use.copy_keys)

    def _about_to_change(self, surfaces: set[Surface]) -> None:
        for number, use in self._uses.items():
            if self._backlog and use.target and not use.surfaces.isdisjoint(surfaces):
                self._changes[number] += 1
                is_foretold = 0 <= self._changes[number] - max(self._expected_changes[number], 1) < MOST_COPIES
                has_room = self._copied_bytes < limit("memory") // 16
                # The first window is nearly always the picture itself.
                if (self._backlog.skips or is_foretold) and number != "window" and has_room:
                    self._copied_bytes += use.size
                    keys = use.copy_keys = new_keys(1)
                    self._backlog.add(Task(use.copy, use.target, keys_of_target(use.target), keys, keys))
                use.target = None

    def besides(self, replay: Replay, again: Again) -> Iterator[StencilUse]:
        """Those other than the one that the finished replay shows. `again` starts another of the same trace."""
        shown, window = replay.shown(), replay.framebuffer("window")
        # Before it joined, only the first window was drawn into.
        if window and window is not shown and 0 <= window.last_frame >= self._frame == self._first_frame:
            thorough = LastStencilUses(self._choice)
            replay, calls = again([thorough])
            deque(replay.steps(calls), maxlen=0)
            return thorough._besides(replay.shown(), again)
        return self._besides(shown, again)

    def _besides(self, shown: NamedFramebuffer, again: Again) -> Iterator[StencilUse]:
        missed = {}
        for use in self._uses.values():
            if use.framebuffer is shown:
                continue
            if self._backlog:
                self._backlog.settle(use.copy_keys)
            if dumps := use.dumps or (use.target and dumps_of(use.target)):
                yield StencilUse(use.framebuffer, use.call, use.groups, dumps)
            else:
                missed[use.serial] = use
        if missed:
            catcher = _Catcher(missed, self._choice)
            replay, calls = again([catcher])
            for _ in replay.steps(calls):
                yield from catcher.caught
                catcher.caught.clear()
                if not missed:
                    return


class _Catcher(Observer):
    def __init__(self, missed: dict[int, _Use], choice: Choice) -> None:
        self._missed, self._choice = missed, choice
        self.caught: list[StencilUse] = []

    def after(self, event: Event) -> None:
        if use := self._missed.pop(event.serial, None):
            dumps = dumps_of(self._choice.target_of(event.named_framebuffer))
            self.caught.append(StencilUse(use.framebuffer, use.call, use.groups, dumps))


def _surfaces(target: Target) -> set[Surface]:
    surfaces = filter(None, (*target.colors, target.depth, target.stencil))
    return {storage_of(surface) for surface in surfaces}

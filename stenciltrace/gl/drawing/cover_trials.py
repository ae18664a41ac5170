"""Chooses the clears after which it is worth finding out whether the next draws cover every pixel."""

from collections.abc import Callable
from contextlib import suppress

from stenciltrace.errors import StenciltraceError
from stenciltrace.pipeline.access import keys_of
from stenciltrace.pipeline.backlog import Backlog, Keys, Task
from stenciltrace.pipeline.covering import CoverFinder
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.fill import Fill

_MOST_DOUBLINGS = 6
_MOST_REMEMBERED = 4096


class CoverTrials:
    """A program that clears only the depth may still draw over every pixel, which makes the last frame dead."""

    def __init__(self, backlog: Backlog, covers: CoverFinder, draw_of: Callable[[Task], Draw | None]) -> None:
        self._backlog, self._covers, self._draw_of = backlog, covers, draw_of
        self._overwritten: set[int] = set()  # by fills, since the depth was last cleared
        # A trial costs a good part of drawing the frame, so they become rarer while they fail.
        self._failed_trials = self._trials_to_spare = 0

    def consider(self, fill: Fill, task: Task) -> None:
        """Due for each fill, before its task is added."""
        self._overwritten.update(task.overwrites if len(self._overwritten) < _MOST_REMEMBERED else ())
        if isinstance(fill.depth, float) and not set(task.overwrites).isdisjoint(keys_of(fill.target.depth, "depth")):
            colors = _first_color(fill)
            if self._overwritten.isdisjoint(colors) and self._backlog.will_write(colors):
                task.find_overwrites = self._covered_after
            self._overwritten.clear()

    def _covered_after(self, clear: Fill, later: list[Task]) -> Keys | None:
        if self._trials_to_spare:
            self._trials_to_spare -= 1
            return ()
        colors, draws = _first_color(clear), []
        buffers = {*colors, *keys_of(clear.target.depth, "depth")}
        for task in reversed(later):
            draw = self._draw_of(task)
            if draw and draw.target == clear.target and colors[0] not in task.reads:
                draws.append(draw)
            elif not buffers.isdisjoint(task.writes) or colors[0] in task.reads:
                break
        with suppress(StenciltraceError):
            if self._covers.is_overwritten_after(clear, colors, draws):
                self._failed_trials = 0
                return colors
        if len(draws) == len(later):  # the frame may not be finished
            return None
        self._trials_to_spare = (1 << self._failed_trials) - 1
        self._failed_trials = min(self._failed_trials + 1, _MOST_DOUBLINGS)
        return ()


def _first_color(fill: Fill) -> Keys:
    return keys_of(next(iter(fill.target.colors), None), "color")

"""The replays that `explain` makes. Its text is about the last frame, so it watches no earlier one unless it must."""

import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from operator import attrgetter
from os import SEEK_END
from typing import IO

from stenciltrace.analysis.choice import Choice
from stenciltrace.analysis.following import Follower
from stenciltrace.analysis.history import History, Step, values_at
from stenciltrace.analysis.lineage import Pixel
from stenciltrace.cli.moments import Moments
from stenciltrace.cli.options import window_pixel
from stenciltrace.cli.rereading import Rereadable
from stenciltrace.engine import Replay
from stenciltrace.errors import StenciltraceError
from stenciltrace.messages import Message
from stenciltrace.selection import CallSelection, calls_up_to
from stenciltrace.trace.call import Call


@lru_cache(4096)
def _is_swap(name: str) -> bool:
    return ("Swap" in name and "Buffers" in name) or name == "CGLFlushDrawable"


def likely_last_frame(calls: Iterable[Call], moments: Moments) -> int:
    """A guess from the names of a capture's calls; a wrong one costs only time. Text is too slow to read twice."""
    at, frames, swaps = moments.at, moments.frames, 0
    with suppress(StenciltraceError):
        rest = iter(calls if frames else calls_up_to(at, calls))
        if (first := next(rest, None)) is None or first.place.line:
            rest = iter(())
        for _ in filter(_is_swap, map(attrgetter("name"), rest)):
            swaps += 1
            if frames and swaps > frames.last:
                break
    if at:
        return frames.first if frames else swaps
    return max(swaps - 1, 0)


class Watch:
    """Which framebuffer is meant shows only at the end, so until then the steps wait in the spool."""

    def __init__(
        self, source: Rereadable, moments: Moments, choice: Choice, typed: Pixel, origin: str, spool: IO[bytes]
    ) -> None:
        self._source, self._moments, self._choice, self._spool = source, moments, choice, spool
        self._typed, self._origin = typed, origin

    def run(self, since: int) -> None:
        """From that frame on; if what is seen there does not account for the pixel, again from an earlier one."""
        job, history = self._source.job, self._history(since)
        self._replay(job.replay([history]), history, self._source.first())
        if since and not self._is_accounted_for(history):
            oldest = 0 if history.is_spoilt else history.lineage.oldest_frame(self._planes, 0)
            for earlier in dict.fromkeys([oldest if oldest < since else 0, 0]):
                history = self._history(earlier)
                replay = Replay(job.settings, report=self._report_new_doubt, observers=[history])
                self._replay(replay, history, self._source.calls_again())
                if self._is_accounted_for(history):
                    break
        self._since, self.values = history.since, values_at(self.target, *self.pixel)

    def _history(self, since: int) -> History:
        spool = self._spool
        spool.seek(0)
        spool.truncate()
        return History(
            lambda event: self._pixel_in(event.target.height),
            lambda step: pickle.dump(step, spool),
            self._choice.sample,
            since,
        )

    def _replay(self, replay: Replay, history: History, calls: Iterable[Call]) -> None:
        at = self._moments.at
        stops = self._moments._replace(at=at and CallSelection(at.text)).stops(replay, calls)
        self.last = next(stops) if at else deque(stops, maxlen=1).pop()
        self.framebuffer, self.target = self._choice.require(replay), self._choice.final_target(replay)
        self.pixel = window_pixel(*self._typed, self._origin, self.target.width, self.target.height)
        self.draws, self._planes = replay.draws, history.lineage.planes_of(self.framebuffer, self.target)

    def _is_accounted_for(self, history: History) -> bool:
        if not history.since or history.is_spoilt:
            return not history.is_spoilt
        return any("color" in step.overwrites or step.before.color is None for step in self.steps())

    def _report_new_doubt(self, message: Message) -> None:
        """A draw that was dead the first time may show one now."""
        job = self._source.job
        if message.leaves_doubt and all(message.text != shown.text for shown in job.messages.shown()):
            job.report(message)

    def _pixel_in(self, height: int) -> Pixel:
        x, y = self._typed
        return x, height - 1 - y if self._origin == "top" else y

    def steps(self) -> Iterator[Step]:
        frames = self._moments.frames
        of_pixel = (step for step in self._every_step() if step.planes & self._planes)
        return (step for step in of_pixel if not frames or step.cause.frame in frames)

    def _every_step(self) -> Iterator[Step]:
        end = self._spool.seek(0, SEEK_END)
        self._spool.seek(0)
        while self._spool.tell() < end:
            yield pickle.load(self._spool)

    def follower(self) -> Follower:
        def replay_up_to(history: History, draws: int) -> None:
            replay, calls = self._source.again([history])
            next((call for call in replay.steps(calls) if replay.draws >= draws), None)

        return Follower(
            self._every_step,
            lambda link: link.pixel == self._pixel_in(link.height),
            replay_up_to,
            self._choice.sample,
            self._since,
        )

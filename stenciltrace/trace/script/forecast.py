"""Refuses a loop as soon as its turns so far show that the rest would pass a limit."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from stenciltrace.limits import WORK_OF_A_DRAW, check_limit
from stenciltrace.trace.script.transcript import Transcript

T = TypeVar("T")

STEPS_BEFORE_FORECASTING = 50_000  # about a second


def forecasting(transcript: Transcript, turns: Iterable[T], count: int) -> Iterator[T]:
    """For a loop that is sure to take `count` turns. Each that is left is taken to be as cheap as the cheapest yet."""
    at_start, fewest_steps, fewest_draws = transcript.steps_left, 1 << 64, 1 << 64
    for done, turn in enumerate(turns, 1):
        steps, draws = transcript.steps_left, transcript.draws
        yield turn
        fewest_steps = min(fewest_steps, steps - transcript.steps_left)
        fewest_draws = min(fewest_draws, transcript.draws - draws)
        if done > 1 and at_start - transcript.steps_left > STEPS_BEFORE_FORECASTING:
            transcript.foresee((count - done) * fewest_steps)
            check_limit("work", (count - done) * fewest_draws * WORK_OF_A_DRAW)

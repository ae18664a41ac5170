"""Colours that were left out, for an observer that wants only what became of fragments.

A task that cannot be carried out takes their place in the backlog. Nearly always a clear makes it dead. If something
comes to depend on it, the replay has to start again, and paint.
"""

from stenciltrace.pipeline.backlog import Backlog, Keys, Task


class ColorsNeeded(Exception):
    """Ends a replay in which a probe said `spares_colors`."""


def _refuse(nothing: None) -> None:
    raise ColorsNeeded


class Unpainted:
    def __init__(self, backlog: Backlog) -> None:
        self._backlog = backlog
        self._last: Task | None = None

    def note(self, keys: Keys) -> None:
        """A draw should have written these."""
        if keys and not (self._last and self._last.writes == keys and self._backlog.grow(self._last, 0)):
            self._last = Task(_refuse, None, (), keys)
            self._backlog.add(self._last)

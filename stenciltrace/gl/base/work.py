"""Keeps a short trace from asking for endless drawing.

Each statement of a trace has an allowance, which covers all that it repeats and calls; in a capture, each call has.
So a long trace may take long, but a loop or a nest of display lists may not. Work is counted, not timed, in units of
about what one plainly coloured pixel costs. Compiled by Cython.
"""

from typing import Any

import cython

from stenciltrace.limits import WORK_OF_A_DRAW, exceeded, limit

DRAW = WORK_OF_A_DRAW
LISTED_COMMAND = 3_000
MADE_VERTEX = 2_000  # one that Python works out, for a shape or an evaluator
CLEARED_PIXEL = 2
COPIED_PIXEL = 40
PARSED_CHARACTER = 3_000
LINK = 1_200_000
LINKED_INSTRUCTION = 20_000


@cython.final
@cython.cclass
class Allowance:
    """That of one statement. A draw that has been put off spends it later."""

    left: cython.double  # an amount may be more than any C integer holds

    @cython.ccall
    def spend(self, amount: cython.double) -> None:
        self.left -= amount
        if self.left < 0:
            raise exceeded("work")


@cython.final
@cython.cclass
class Work:
    _journal: Any
    _list_callers: list[Any]
    _most: cython.double
    _allowance: Allowance
    _call: Any
    _capture: Any  # the last place that had no line
    _furthest: tuple[Any, ...]

    def __init__(self, journal: Any, list_callers: list[Any]) -> None:
        """The call of the trace that is being carried out is the first of `list_callers`, or else the journal's."""
        self._journal, self._list_callers = journal, list_callers
        self._most, self._furthest = limit("work"), (0, 0)
        self._renew()

    def spend(self, amount: cython.double) -> Allowance:
        call = self._list_callers[0] if self._list_callers else self._journal.call
        if call is not self._call:
            self._call = call
            if call is None or self._is_new_statement(call.place):
                self._renew()
        self._allowance.spend(amount)
        return self._allowance

    @cython.cfunc
    def _renew(self) -> None:
        self._allowance = Allowance.__new__(Allowance)
        self._allowance.left = self._most

    @cython.cfunc
    def _is_new_statement(self, place: Any) -> cython.bint:
        if place is self._capture or place.line is None:
            self._capture = place
            return True
        while place.caller:
            place = place.caller
        position = (place.line or 0, place.column or 0)
        if position <= self._furthest:
            return False
        self._furthest = position
        return True

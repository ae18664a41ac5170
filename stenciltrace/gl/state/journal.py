"""Notes who sets each value of the state, and what that makes stale. Compiled by Cython."""

from typing import Any

import cython


class Journal:
    """Its attributes are in journal.pxd."""


@cython.cclass
class Tracked:
    journal = cython.declare(Journal, visibility="readonly")
    set_by = cython.declare(dict, visibility="readonly")
    values = cython.declare(dict, visibility="readonly")  # its `vars`, for compiled code
    _affects: cython.int
    _names_objects: cython.bint

    def __init__(self, journal: Journal, affects: cython.int, names_objects: cython.bint) -> None:
        self.journal, self.set_by, self._affects, self._names_objects = journal, {}, affects, names_objects
        self.values = vars(self)

    def __setattr__(self, name: str, value: Any) -> None:
        if self._affects & ~self.journal.stale and (self._names_objects or self.values.get(name, self) != value):
            self.journal.stale |= self._affects
        self.values[name] = value
        self.set_by[name] = self.journal.call

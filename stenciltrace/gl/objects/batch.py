"""The vertices given one by one between Begin and End, gathered into arrays. Compiled by Cython."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.cpython.bytearray import PyByteArray_FromStringAndSize, PyByteArray_Resize
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.stenciltrace.tuples import new_record

from stenciltrace.pipeline.draw import Attribute, Geometry, Run, Vector
from stenciltrace.pipeline.linkage import Slot
from stenciltrace.registry import GL
from stenciltrace.trace.call import Call

_ZEROS = cython.declare(bytes, bytes(256))
_FLOAT, _DOUBLE = GL.FLOAT, GL.DOUBLE
# The bytes of a vertex in a column, as floats and as doubles.
NARROW = cython.declare(cython.int, 16)
WIDE = cython.declare(cython.int, 32)


class Column:
    """One attribute, four numbers for each vertex."""

    def __init__(self, slot: Slot) -> None:
        # Generic attributes may be 32-bit integers, which only doubles hold exactly.
        self.stride = WIDE if isinstance(slot, int) else NARROW
        self.data = PyByteArray_FromStringAndSize(_ZEROS, len(_ZEROS))
        self.length = 0

    def room_for(self, vertices: cython.Py_ssize_t) -> cython.p_char:
        had: cython.Py_ssize_t = len(self.data)
        if vertices * self.stride > had:
            PyByteArray_Resize(self.data, had + vertices * self.stride)
            memset(cython.cast(cython.p_char, self.data) + had, 0, vertices * self.stride)
        self.length = max(self.length, vertices)
        memory: cython.p_char = cython.cast(cython.p_char, self.data)
        return memory

    def put(self, value: Any, start: cython.Py_ssize_t, end: cython.Py_ssize_t) -> None:
        """Give the vertices from `start` to `end` the value, of two to four numbers."""
        count: cython.Py_ssize_t = len(value)
        x: cython.double = value[0]
        y: cython.double = value[1]
        z: cython.double = value[2] if count > 2 else 0
        w: cython.double = value[3] if count > 3 else 1
        memory: cython.p_char = self.room_for(end)
        vertex: cython.Py_ssize_t
        for vertex in range(start, end):
            if self.stride == WIDE:
                doubles: cython.p_double = cython.cast(cython.p_double, memory) + 4 * vertex
                doubles[0], doubles[1], doubles[2], doubles[3] = x, y, z, w
            else:
                floats: cython.p_float = cython.cast(cython.p_float, memory) + 4 * vertex
                floats[0], floats[1], floats[2], floats[3] = x, y, z, w

    def append(self, other: Column, start: cython.Py_ssize_t) -> None:
        """The other's vertices from `start` on."""
        count: cython.Py_ssize_t = max(other.length - start, 0)
        end: cython.Py_ssize_t = self.length * self.stride
        memory: cython.p_char = self.room_for(self.length + count)
        if count:
            memcpy(memory + end, cython.cast(cython.p_char, other.data) + start * self.stride, count * self.stride)

    def attribute(self) -> Any:
        return new_record(
            Attribute, (self.data, 0, self.stride, 4, _DOUBLE if self.stride == WIDE else _FLOAT, False, 0)
        )


class Batch:
    """An attribute gets a column only once it changes after a vertex, and the column is filled only when it changes."""

    def __init__(self) -> None:
        self.origins: list[Call] = []  # the Begin of each run
        # Material calls: pairs of a number of vertices and the uniforms that serve up to there.
        self.earlier_uniforms: list[tuple[int, bytes]] = []
        self._positions = Column("gl_Vertex")
        self._columns: dict[Slot, Column] = {}
        self._runs: list[Run] = []
        # In a display list: how many vertices take the value that an attribute has when the list is called.
        self._inherited: dict[Slot, int] = {}

    def __len__(self) -> int:
        return self._positions.length

    def begin(self, mode: Any, call: Call) -> None:
        self._mode, self._start = mode, self._positions.length
        self.origins.append(call)

    def add(self, position: Any) -> None:
        """It has two, three or four coordinates."""
        self._positions.put(position, self._positions.length, self._positions.length + 1)

    def end(self) -> None:
        self._runs.append(new_record(Run, (self._mode, self._start, self._positions.length - self._start)))

    def restart(self) -> None:
        self.end()
        self.begin(self._mode, self.origins[-1])

    def unfinished(self) -> Any:
        """A copy of what has come since the last Begin."""
        rest: Batch = Batch()
        rest.begin(self._mode, self.origins[-1])
        rest._positions.append(self._positions, self._start)
        for slot, column in self._columns.items():
            tail: Column = Column(slot)
            tail.append(column, self._start)
            rest._columns[slot] = tail
        for slot, count in self._inherited.items():
            rest._inherited[slot] = max(count - self._start, 0)
        return rest

    def settle(self, slot: Slot, current: dict[Slot, Vector]) -> Column:
        """Give the attribute's current value to the vertices that have none yet; due before it changes."""
        if (known := self._columns.get(slot)) is None:
            known = self._columns[slot] = Column(slot)
        column: Column = known
        if (value := current.get(slot)) is None:
            value = (0, 0, 0, 0)
            self._inherited[slot] = self._positions.length
        column.put(value, column.length, self._positions.length)
        return column

    def inherit(self, current: dict[Slot, Vector]) -> bool:
        """Whether any vertex takes a value from there."""
        for slot, count in self._inherited.items():
            cython.cast(Column, self._columns[slot]).put(current[slot], 0, count)
        return bool(self._inherited)

    def geometry(self, current: dict[Slot, Vector]) -> Geometry:
        position = self._positions.attribute()
        arrays: dict[Slot, Attribute] = {"gl_Vertex": position, 0: position}
        for slot in self._columns:
            arrays[slot] = self.settle(slot, current).attribute()
        geometry: Geometry = new_record(Geometry, (arrays, self._runs, None, 1, 0))
        return geometry

    def can_absorb(self, later: Batch, most_vertices: cython.Py_ssize_t) -> bool:
        if len(later.origins) > 1 or later.earlier_uniforms:
            return False
        if self._positions.length + later._positions.length > most_vertices:
            return False
        return not (self._columns or later._columns) or self._columns.keys() == later._columns.keys()

    def absorb(self, later: Batch, current: dict[Slot, Vector]) -> None:
        """Moves the one run of a later batch to this one, and so to the geometry that this one gave."""
        self._runs.append(new_record(Run, (later._mode, self._positions.length, later._positions.length)))
        self._positions.append(later._positions, 0)
        column: Column
        for slot, column in self._columns.items():
            column.append(later.settle(slot, current), 0)
        later._positions.length = 0
        later._columns.clear()
        later.origins.pop()


def begin_batch(gl: Any, mode: Any, positions: tuple[Vector, ...] = ()) -> None:
    batch: Batch | None = gl.spare_batch
    if batch is None:
        batch = Batch()
    else:
        gl.spare_batch = None
    batch.begin(mode, gl.journal.call)
    for position in positions:
        batch.add(position)
    gl.batch = batch


def set_attribute(gl: Any, slot: Slot, value: Vector) -> None:
    current = gl.current
    batch: Batch | None = gl.batch
    if batch is not None and batch._positions.length:
        batch.settle(slot, current)
    current[slot] = value

"""Lets a waiting draw share its vertices with their buffer object until a write reaches them. Compiled by Cython."""

from collections.abc import Callable
from typing import Any

import cython

from stenciltrace.gl.base.budget import Budget, DataStore
from stenciltrace.pipeline.backlog import Backlog
from stenciltrace.pipeline.draw import Geometry

_LARGEST_ELEMENT = 32  # bytes
_BYTES_WORTH_A_DRAW = 256 << 10  # copying more than this for each would cost more than drawing them
_TIMES_THE_WRITE = 16  # a copy is never too dear beside a write that is nearly as large


@cython.final
@cython.cclass
class _Readers:
    """The waiting draws that read one store."""

    geometries: list[Any]
    measured: cython.Py_ssize_t  # so many of them read only from `start` to `end`
    start: cython.longlong
    end: cython.longlong

    def __init__(self) -> None:
        self.geometries, self.start = [], 1 << 62

    @cython.cfunc
    def measure(self, store: Any) -> None:
        for geometry in self.geometries[self.measured :]:
            lowest, highest = _elements_of(geometry)
            for data, offset, stride, *_, divisor in geometry.arrays.values():
                if data is store:
                    first, last = (0, geometry.base_instance + geometry.instances) if divisor else (lowest, highest)
                    self.start = min(self.start, offset + first * stride)
                    self.end = max(self.end, min(offset + last * stride + _LARGEST_ELEMENT, len(store)))
        self.measured = len(self.geometries)


@cython.cfunc
def _elements_of(geometry: Any) -> tuple[int, int]:
    """The lowest and the highest."""
    if geometry.indices is None:
        ends = [end for _, start, length in geometry.runs for end in (start, start + length - 1)]
        return min(ends, default=0), max(ends, default=0)
    indices: cython.const[cython.uint][::1] = geometry.indices  # type: ignore[valid-type]
    lowest: cython.uint = 0xFFFFFFFF if len(indices) else 0
    highest: cython.uint = 0
    place: cython.Py_ssize_t
    for place in range(len(indices)):
        lowest, highest = min(lowest, indices[place]), max(highest, indices[place])
    return lowest, highest


@cython.final
@cython.cclass
class SharedArrays:
    _backlog: Any
    _budget: Any
    _geometry_of: Any
    _readers: dict[int, _Readers]  # by the store's id
    _is_up_to_date: cython.bint

    def __init__(self, backlog: Backlog, budget: Budget, geometry_of: Callable[[Any], Geometry | None]) -> None:
        self._backlog, self._budget, self._geometry_of = backlog, budget, geometry_of
        self._readers = {}
        backlog.on_search = self._forget

    def _forget(self) -> None:
        self._readers, self._is_up_to_date = {}, False

    def note(self, geometry: Any) -> int:
        """For a draw that is about to wait. Returns the bytes that it has to itself."""
        arrays, _, indices, _, _ = cython.cast(tuple, geometry)
        size: cython.longlong = 0 if indices is None else indices.nbytes
        last = None
        for attribute in cython.cast(dict, arrays).values():
            if (data := cython.cast(tuple, attribute)[0]) is not last and type(data) is not DataStore:
                size += len(data) if isinstance(data, (bytes, bytearray)) else cython.cast(cython.longlong, data.nbytes)
            last = data
        if self._is_up_to_date:
            self._add(geometry)
        return size

    @cython.cfunc
    def _add(self, geometry: Any) -> None:
        for store in {id(each[0]) for each in geometry.arrays.values() if type(each[0]) is DataStore}:
            if store not in self._readers:
                self._readers[store] = _Readers()
            cython.cast(_Readers, self._readers[store]).geometries.append(geometry)

    def before_write(self, store: DataStore, offset: int, size: int) -> None:
        if not self._is_up_to_date:  # most traces never write to a buffer again, and so never pay for this
            self._is_up_to_date = True
            for geometry in filter(None, map(self._geometry_of, self._backlog.tasks)):
                self._add(geometry)
        readers: _Readers | None = self._readers.get(id(store))
        if readers is None:
            return
        readers.measure(store)
        if offset >= readers.end or offset + size <= readers.start:
            return
        if readers.end > max(_BYTES_WORTH_A_DRAW * len(readers.geometries), _TIMES_THE_WRITE * size):
            self._backlog.finish()
            return
        del self._readers[id(store)]
        kept = self._budget.data_store(readers.end)
        kept[:] = memoryview(store)[: readers.end]
        for geometry in readers.geometries:
            for slot, attribute in geometry.arrays.items():
                if attribute.data is store:
                    geometry.arrays[slot] = attribute._replace(data=kept)

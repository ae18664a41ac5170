"""The memory behind one buffer of an image."""

import copy
import math
import mmap
from contextlib import suppress
from functools import cached_property
from typing import Any, Literal

from stenciltrace.arrays import NDArray, np
from stenciltrace.pipeline.backlog import Backlog, new_keys
from stenciltrace.pipeline.lanes import BLOCK
from stenciltrace.pipeline.native import kernels

Code = Literal["B", "H", "i", "f"]  # as in the struct module

CACHE_LINE = 64
HUGE_PAGE = 2 << 20
EVERY_BIT = 0xFFFFFFFF
_SMALL = 256 << 10
_BYTES = {"B": 1, "H": 2, "i": 4, "f": 4}


def padded_width(width: int) -> int:
    return (width + 2 * BLOCK - 1) // BLOCK * BLOCK


def _zeroed(size: int, *, wants_huge_pages: bool) -> memoryview:
    """Starts on a cache line. Large blocks take memory only where they are touched."""
    # Drawing goes down the rows, which on small pages costs a page-table walk for each.
    is_huge = size >= (HUGE_PAGE // 2 if wants_huge_pages else 2 * HUGE_PAGE)
    alignment = HUGE_PAGE if is_huge else CACHE_LINE
    block: bytearray | mmap.mmap
    if size < _SMALL:
        block = bytearray(size + alignment)
    else:
        try:
            block = mmap.mmap(-1, size + 2 * alignment, access=mmap.ACCESS_COPY)
        except OSError:
            raise MemoryError from None
        if is_huge:
            with suppress(AttributeError, OSError):  # only a hint, and only Linux takes it
                block.madvise(mmap.MADV_HUGEPAGE)
    start = kernels.bytes_to_boundary(block, alignment)
    return memoryview(block)[start : start + size]


class Plane:
    """Values of shape `(layers, height, width, *channels)`. Rows start on cache lines, and have a block to spare."""

    def __init__(self, shape: tuple[int, ...], code: Code, *, is_drawn_to: bool, first_bits: int = 0) -> None:
        """`first_bits` is what pixels of two or four bytes start as."""
        self._layers, self._height, self._width, *self._channels = shape
        self._code = code
        self._pixel_bytes = _BYTES[code] * math.prod(self._channels)
        self._stride = padded_width(self._width) * self._pixel_bytes
        # A memoryview cannot have an empty dimension.
        self._layer_bytes = max(self._height, 1) * self._stride
        self._is_drawn_to, self._first_bits = is_drawn_to, first_bits
        self.keys = new_keys(max(self._layers, 1))  # by layer
        self.backlog: Backlog | None = None  # where work on it may be waiting

    @cached_property
    def _memory(self) -> memoryview:
        """Taken when first needed, which for most of a game's textures is never."""
        rows = max(self._layers, 1) * max(self._height, 1)
        memory = _zeroed(rows * self._stride, wants_huge_pages=self._is_drawn_to)
        if self._first_bits:
            by_row, whole = memory.cast("B", (rows, self._stride)), (0, 0, self._width, rows)
            kernels.fill_pixels(by_row, whole, self._pixel_bytes, self._first_bits, EVERY_BIT)
        return memory

    def _settle(self, layer: int | None = None, *, to_write: bool) -> None:
        if self.backlog and (self.backlog.tasks or self.backlog.finish_drawing):
            keys = self.keys if layer is None else (self.keys[layer],)
            self.backlog.settle(keys, keys if to_write else ())

    @property
    def array(self) -> NDArray[Any]:
        """Good until more work is put off."""
        self._settle(to_write=True)
        return self._array

    @cached_property
    def _array(self) -> NDArray[Any]:
        shape = (self._layers, self._height, padded_width(self._width), *self._channels)
        return np.frombuffer(self._memory, self._code, math.prod(shape)).reshape(shape)[:, :, : self._width]

    @property
    def pitch(self) -> int:
        """The pixels from one row to the next."""
        return padded_width(self._width)

    def layers(self, first: int, count: int) -> "Plane":
        """Some of the layers, in the same memory."""
        part = copy.copy(self)
        vars(part).pop("_array", None)
        part._layers, part.keys = count, self.keys[first : first + count]
        part._memory = self._memory[first * self._layer_bytes : (first + count) * self._layer_bytes]
        return part

    def rows(self, layer: int) -> memoryview:
        """The bytes of a layer, by row, for the kernels: work that is waiting has not been done."""
        start = layer * self._layer_bytes
        return self._memory[start : start + self._layer_bytes].cast("B", (max(self._height, 1), self._stride))

    def fill(self, layer: int, box: tuple[int, int, int, int], bits: int, mask: int = EVERY_BIT) -> None:
        """For pixels of two or four bytes. The box is left, bottom, right and top."""
        left, bottom, right, top = box
        inside = (max(left, 0), max(bottom, 0), min(right, self._width), min(top, self._height))
        self._settle(layer, to_write=True)
        kernels.fill_pixels(self.rows(layer), inside, self._pixel_bytes, bits, mask)

    def fill_all(self, bits: int) -> None:
        for layer in range(self._layers):
            self.fill(layer, (0, 0, self._width, self._height), bits)

    def copy_corner(self, source: "Plane", samples: int = 1, source_samples: int = 1) -> None:
        """Takes over the pixels of the first layer that both planes have. Each has a row for each of its samples."""
        source._settle(0, to_write=False)
        self._settle(0, to_write=True)
        length = min(self._width, source._width) * self._pixel_bytes
        for row in range(min(self._height // samples, source._height // source_samples) * samples):
            to, start = row * self._stride, row * source_samples // samples * source._stride
            self._memory[to : to + length] = source._memory[start : start + length]

    def average_rows(self, layer: int, count: int, into: "Plane") -> None:
        """For bytes. Each row of `into` becomes the mean of `count` rows, which is a power of two."""
        height, row_bytes = min(self._height // count, into._height), min(self._stride, into._stride)
        self._settle(layer, to_write=False)
        kernels.average_rows(self.rows(layer), into.rows(0), height, row_bytes, count)

    def halve(self, larger: "Plane", layers: slice) -> bool:
        """For colours in bytes. Does nothing, and says so, unless each side of the larger is the same or double."""
        steps = larger._width / self._width, larger._height / self._height
        if not {1, 2}.issuperset(steps) or larger._layers != self._layers:
            return False
        for layer in range(self._layers)[layers]:
            larger._settle(layer, to_write=False)
            self._settle(layer, to_write=True)
            size = self._width, self._height
            kernels.halve_pixels(larger.rows(layer), self.rows(layer), size, (int(steps[0]), int(steps[1])))
        return True

    def pixel(self, layer: int, x: int, row: int) -> list[Any]:
        """Its channels, or its one value."""
        assert 0 <= x < self._width and 0 <= row < self._height
        self._settle(layer, to_write=False)
        start = layer * self._layer_bytes + row * self._stride + x * self._pixel_bytes
        values: list[Any] = self._memory[start : start + self._pixel_bytes].cast(self._code).tolist()
        return values

    def top_first(
        self, layer: int, width: int, height: int, *, as_bytes: bool = False, rows: tuple[int, int] = (0, 1)
    ) -> memoryview:
        """A copy of the lower left corner. `as_bytes` narrows values of two bytes. `rows` is a first and a step."""
        code = "B" if as_bytes else self._code
        first, step = rows
        assert 0 <= first < step
        shape = (min(height, self._height // step), min(width, self._width), *self._channels)
        if 0 in shape:
            return np.zeros(shape, code).data
        copied = _zeroed(math.prod(shape) * _BYTES[code], wants_huge_pages=True)
        self._settle(layer, to_write=False)
        kernels.copy_top_first(self.rows(layer), copied, shape[0], code != self._code, first, step)
        shaped: Any = copied.cast(code, shape)
        return memoryview(shaped)

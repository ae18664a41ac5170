"""Work on whole planes: clearing, copying out and counting. `pipeline/plane.py` checks the bounds."""

from typing import Any

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.stenciltrace.pipeline.kernels.common.records import Rows, StencilBlock

from stenciltrace.pipeline.kernels.common.addresses import address_of, size_of
from stenciltrace.pipeline.kernels.runtime.loading import load_rows
from stenciltrace.pipeline.lanes import BLOCK


def bytes_to_boundary(memory: Any, alignment: cython.size_t) -> int:
    skip: int = (alignment - address_of(memory) % alignment) % alignment
    return skip


def fill_pixels(plane: Any, box: Any, pixel_bytes: cython.int, bits: cython.uint, mask: cython.uint) -> None:
    """Sets the bits of `mask` in pixels of two or four bytes."""
    rows = cython.declare(Rows)
    load_rows(cython.address(rows), plane)
    left: cython.Py_ssize_t = box[0]
    right: cython.Py_ssize_t = box[2]
    x: cython.Py_ssize_t
    y: cython.Py_ssize_t
    bits &= mask
    kept: cython.uint = ~mask
    for y in range(box[1], box[3]):
        shorts = cython.cast(cython.p_ushort, rows.start + y * rows.stride)
        words = cython.cast(cython.p_uint, shorts)
        if pixel_bytes == 2:
            for x in range(left, right):
                shorts[x] = shorts[x] & kept | bits
        elif kept:
            for x in range(left, right):
                words[x] = words[x] & kept | bits
        else:
            for x in range(left, right):
                words[x] = bits


def copy_top_first(
    plane: Any, into: Any, height: cython.Py_ssize_t, shorts_to_bytes: cython.bint, first: cython.int, step: cython.int
) -> None:
    """Fills `into` from the left of `height` rows of the plane, which are `step` apart from `first` up."""
    rows = cython.declare(Rows)
    load_rows(cython.address(rows), plane)
    row_bytes: cython.Py_ssize_t = size_of(into) // height
    row = cython.cast(cython.p_uchar, address_of(into))
    x: cython.Py_ssize_t
    y: cython.Py_ssize_t
    for y in range(height - 1, -1, -1):
        shorts = cython.cast(cython.p_ushort, rows.start + (first + y * step) * rows.stride)
        if shorts_to_bytes:
            for x in range(row_bytes):
                row[x] = cython.cast(cython.uchar, shorts[x])
        else:
            memcpy(row, shorts, row_bytes)
        row += row_bytes


def average_rows(
    plane: Any, into: Any, height: cython.Py_ssize_t, row_bytes: cython.Py_ssize_t, count: cython.int
) -> None:
    """Each of `height` rows of `into` becomes the rounded mean of `count` of the plane's. Rows are whole blocks."""
    source = cython.declare(Rows)
    target = cython.declare(Rows)
    totals = cython.declare(StencilBlock)
    load_rows(cython.address(source), plane)
    load_rows(cython.address(target), into)
    shift: cython.int = 0
    x: cython.Py_ssize_t
    y: cython.Py_ssize_t
    row: cython.int
    i: cython.int
    while 1 << shift < count:
        shift += 1
    for y in range(height):
        for x in range(0, row_bytes, BLOCK):
            for i in range(BLOCK):
                totals[i] = count >> 1
            for row in range(count):
                values = cython.cast(cython.p_uchar, source.start + (y * count + row) * source.stride + x)
                for i in range(BLOCK):
                    totals[i] += values[i]
            values = cython.cast(cython.p_uchar, target.start + y * target.stride + x)
            for i in range(BLOCK):
                values[i] = totals[i] >> shift


@cython.cfunc
@cython.inline
@cython.nogil
def mean_of_bytes(first: cython.uint, second: cython.uint) -> cython.uint:
    """Four means at once, rounded up."""
    return (first | second) - ((first ^ second) >> 1 & 0x7F7F7F7F)


def halve_pixels(plane: Any, into: Any, size: tuple[int, int], steps: tuple[int, int]) -> None:
    """For pixels of four bytes. Each of `into` becomes the mean of one or two across, and then of one or two up."""
    source = cython.declare(Rows)
    target = cython.declare(Rows)
    load_rows(cython.address(source), plane)
    load_rows(cython.address(target), into)
    width: cython.Py_ssize_t = size[0]
    across: cython.Py_ssize_t = steps[0]
    up: cython.Py_ssize_t = steps[1]
    x: cython.Py_ssize_t
    y: cython.Py_ssize_t
    for y in range(size[1]):
        lower = cython.cast(cython.p_uint, source.start + y * up * source.stride)
        upper = cython.cast(cython.p_uint, source.start + ((y + 1) * up - 1) * source.stride)
        row = cython.cast(cython.p_uint, target.start + y * target.stride)
        for x in range(width):
            left: cython.Py_ssize_t = x * across
            right: cython.Py_ssize_t = left + across - 1
            row[x] = mean_of_bytes(mean_of_bytes(lower[left], lower[right]), mean_of_bytes(upper[left], upper[right]))


def count_values(values: Any, into: Any, value_bytes: cython.int) -> None:
    """Adds up how often each value of one or two bytes occurs. `into` has a 64-bit count for every value."""
    narrow = cython.cast(cython.p_uchar, address_of(values))
    wide = cython.cast(cython.p_ushort, narrow)
    counts = cython.cast(cython.p_longlong, address_of(into))
    length: cython.Py_ssize_t = size_of(values) // value_bytes
    start: cython.Py_ssize_t = 0
    # By runs, since adding to one count again and again waits for memory each time.
    while start < length:
        end: cython.Py_ssize_t = start + 1
        if value_bytes == 1:
            while end < length and narrow[end] == narrow[start]:
                end += 1
            counts[narrow[start]] += end - start
        else:
            while end < length and wide[end] == wide[start]:
                end += 1
            counts[wide[start]] += end - start
        start = end

"""Python's arrays of attributes and indices, in the form that the kernels read."""

from typing import Any

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.stenciltrace.pipeline.kernels.geometry.records import Feed

from stenciltrace.pipeline.kernels.common.addresses import address_of, size_of
from stenciltrace.pipeline.kernels.geometry.fetching import component_bytes, is_packed, read_component
from stenciltrace.registry import GL


@cython.cfunc
def load_feed(feed: cython.pointer[Feed], attribute: Any, current: Any) -> None:
    """`feed.available` becomes the last offset at which a whole element fits."""
    offset: cython.longlong
    feed.data = cython.NULL
    if attribute is None:
        feed.constant = current
        return
    data, offset, feed.stride, feed.size, feed.type, feed.normalized, feed.divisor = cython.cast(tuple, attribute)
    feed.constant = [0, 0, 0, 1]
    feed.bgra = feed.size == GL.BGRA
    feed.size = min(feed.size, 4)
    element: cython.int = 4 if is_packed(feed.type) else feed.size * component_bytes(feed.type)
    feed.available = size_of(data) - offset - element if offset >= 0 else -1
    feed.data = cython.cast(cython.p_uchar, address_of(data)) + (offset if feed.available >= 0 else 0)


def widen_indices(data: Any, width: cython.int, into: Any, count: cython.Py_ssize_t) -> None:
    """`data` holds at least `count` indices of `width` bytes, at any alignment."""
    source = cython.cast(cython.p_uchar, address_of(data))
    indices = cython.cast(cython.p_uint, address_of(into))
    value: cython.ushort = 0
    index: cython.Py_ssize_t
    if width == 4:
        memcpy(indices, source, 4 * count)
    elif width == 2:
        for index in range(count):
            memcpy(cython.address(value), source + 2 * index, 2)
            indices[index] = value
    else:
        for index in range(count):
            indices[index] = source[index]


def attribute_element(attribute: Any, element: cython.longlong) -> tuple[float, ...] | None:
    """One element of an array, as four numbers; None if it lies past the end."""
    feed = cython.declare(Feed)
    component: cython.int
    load_feed(cython.address(feed), attribute, None)
    if not 0 <= element * feed.stride <= feed.available:
        return None
    for component in range(feed.size):
        feed.constant[component] = read_component(cython.address(feed), feed.data + element * feed.stride, component)
    return tuple(feed.constant)

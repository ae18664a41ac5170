"""Where the pixel-store modes put a rectangle, in the program's memory or in a buffer object."""

import math
from functools import partial
from typing import Any, NamedTuple

from stenciltrace.arrays import np
from stenciltrace.gl.base.errors import MissingData, invalid_enum, invalid_operation
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.arguments import bytes_in, offset_in
from stenciltrace.gl.formats.components import decode, encode
from stenciltrace.gl.formats.layouts import Array, Layout, Pixels, layout_of
from stenciltrace.gl.objects.buffers import BufferObject
from stenciltrace.gl.pixels.byte_rows import MOST_SHORT_PIXELS, ByteRows
from stenciltrace.gl.pixels.later import LaterPixels
from stenciltrace.gl.state.images import PixelStore
from stenciltrace.registry import GL

_WORKING_BYTES = 32  # for each pixel while it is converted to floats


class _Placement(NamedTuple):
    start: int
    shape: tuple[int, int, int]  # images, rows, and bytes in a row
    strides: tuple[int, int, int]

    @property
    def end(self) -> int:
        start, (images, rows, row_bytes), (image_stride, row_stride, _) = self
        return start + (images - 1) * image_stride + (rows - 1) * row_stride + row_bytes

    def rows(self, memory: Any) -> Array:
        return np.ndarray(self.shape, np.uint8, memory, self.start, self.strides)


def _place(store: PixelStore, layout: Layout, size: tuple[int, ...]) -> _Placement:
    width, height, depth = (*size, 1, 1)[:3]
    bits = 1 if layout.type == GL.BITMAP else 8 * layout.pixel_bytes
    row = -(-(store.row_length or width) * bits // (8 * store.alignment)) * store.alignment
    image = row * (store.image_height or height) if len(size) == 3 else 0
    start = store.skip_images * image + store.skip_rows * row + store.skip_pixels * bits // 8
    row_bytes = (store.skip_pixels * bits % 8 + width * bits + 7) // 8
    return _Placement(start, (depth, height, row_bytes), (image if depth > 1 else 0, row if height > 1 else 0, 1))


def _range_of(buffer: BufferObject, pointer: Any, size: int) -> memoryview:
    offset = offset_in(pointer)
    if offset is None or offset + size > len(buffer.data):
        raise invalid_operation(f"the pixels do not lie inside buffer {buffer.name}, of {len(buffer.data)} bytes")
    return memoryview(buffer.data)[offset : offset + size]


def source_bytes(gl: Context, pointer: Any, size: int, element_type: int = GL.UNSIGNED_BYTE) -> bytes | None:
    """The `size` bytes that a call reads. None for a null pointer, or after reporting that the trace lacks them."""
    if buffer := gl.buffer_bindings.get(GL.PIXEL_UNPACK_BUFFER):
        return bytes(_range_of(buffer, pointer, size))
    if pointer is None or (isinstance(pointer, int) and pointer == 0):
        return None
    try:
        data = bytes_in(pointer, "an image", element_type)
        if len(data) >= size:
            return data
        padding = f"; each row is padded to GL_UNPACK_ALIGNMENT, which is {gl.unpack.alignment}"
        raise MissingData("the end of an image", f"the call reads {size} bytes and has {len(data)}{padding}")
    except MissingData as missing:
        gl.session.refuse(missing)
        return None


def kept(gl: Context, values: Array) -> Array:
    """Counts them against the budget if a display list is about to keep them."""
    if gl.recording is not None:
        gl.session.budget.charge(values, values.nbytes)
    return values


def kept_for_later(gl: Context, pixels: LaterPixels) -> LaterPixels:
    """Likewise."""
    if gl.recording is not None:
        gl.session.budget.charge(pixels.get, pixels.size)
    return pixels


def _decoded(
    data: bytes, layout: Layout, placement: _Placement, width: int, first_bit: int, lsb_first: bool, swaps_bytes: bool
) -> Pixels:
    rows = placement.rows(data)
    if layout.type == GL.BITMAP:
        bits = np.unpackbits(rows, axis=-1, bitorder="little" if lsb_first else "big")
        elements = bits[..., first_bit : first_bit + width, None]
    else:
        elements = rows.view(layout.dtype).reshape(*rows.shape[:2], width, layout.elements)
    return decode(layout, elements.byteswap() if swaps_bytes else elements)


def unpack_later(gl: Context, layout: Layout, pointer: Any, size: tuple[int, ...]) -> LaterPixels | None:
    """Indexed `[z, y, x]`, however many of width, height and depth `size` gives."""
    if 0 in size:
        return None
    placement = _place(gl.unpack, layout, size)
    if (data := source_bytes(gl, pointer, placement.end, layout.element_type)) is None:
        return None
    shape = (*placement.shape[:2], size[0])
    gl.session.budget.require(math.prod(shape) * (4 if layout.type == GL.UNSIGNED_BYTE else _WORKING_BYTES))
    store, swaps_bytes = gl.unpack, gl.unpack.swap_bytes
    get = partial(_decoded, data, layout, placement, size[0], store.skip_pixels % 8, store.lsb_first, swaps_bytes)
    byte_rows = None
    are_bytes = layout.type == GL.UNSIGNED_BYTE and not layout.components.strip("RGBAL")
    are_shorts = (layout.type, layout.components) == (GL.UNSIGNED_SHORT, "RGBA") and not swaps_bytes
    if not layout.is_integer and (are_bytes or (are_shorts and math.prod(shape) <= MOST_SHORT_PIXELS)):
        byte_rows = ByteRows(data, placement.start, placement.strides[1], layout.components, 1 + are_shorts)
    return kept_for_later(gl, LaterPixels(shape, get, len(data), byte_rows=byte_rows))


def unpack(gl: Context, layout: Layout, pointer: Any, size: tuple[int, ...]) -> Pixels | None:
    later = unpack_later(gl, layout, pointer, size)
    return later.get().each(partial(kept, gl)) if later else None


def one_pixel(layout: Layout, pointer: Any) -> Pixels | None:
    """The value that a clear is given, which no pixel-store mode or buffer applies to. None for a null pointer."""
    if layout.type == GL.BITMAP or layout.components == "I":
        raise invalid_enum("a clear takes neither bitmaps nor colour indices")
    if pointer is None or pointer == 0:
        return None
    data, size = bytes_in(pointer, "a clear value", layout.element_type), layout.pixel_bytes
    if len(data) < size:
        raise MissingData("the end of a clear value", f"the call reads {size} bytes and has {len(data)}")
    return decode(layout, np.frombuffer(data, layout.dtype, layout.elements).reshape(1, 1, 1, -1))


def unpack_bitmap(gl: Context, pointer: Any, width: int, height: int) -> Array | None:
    pixels = unpack(gl, layout_of(GL.STENCIL_INDEX, GL.BITMAP), pointer, (width, height))
    return kept(gl, pixels.stencil[0] != 0) if pixels and pixels.stencil is not None else None


def pack(
    gl: Context, buffer: BufferObject, layout: Layout, pointer: Any, size: tuple[int, ...], part: Pixels, x: int, y: int
) -> None:
    """Write `part`, indexed `[z, y, x]`, at (x, y) of a rectangle of `size`."""
    placement = _place(gl.pack, layout, size)
    rows = placement.rows(_range_of(buffer, pointer, placement.end))
    values = encode(layout, part)
    gl.submitter.before_write(buffer.data, 0, len(buffer.data))
    elements = rows.view(layout.dtype).reshape(*rows.shape[:2], size[0], layout.elements)
    _, height, width = part.shape
    elements[:, y : y + height, x : x + width] = values.byteswap() if gl.pack.swap_bytes else values
    buffer.changed(gl.journal)

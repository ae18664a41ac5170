"""Making the smaller levels of a texture (OpenGL 3.3, section 3.8.11)."""

import math

from stenciltrace.arrays import np
from stenciltrace.gl.base.errors import invalid_operation
from stenciltrace.gl.base.work import COPIED_PIXEL
from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.copies import Copy, announce_copy
from stenciltrace.gl.formats.layouts import Array
from stenciltrace.gl.formats.resampling import resampled_linearly
from stenciltrace.gl.objects.textures import Texture
from stenciltrace.pipeline.backlog import Task
from stenciltrace.pipeline.fill import color_as_stored
from stenciltrace.pipeline.image import Image, Surface, quantise_depth, srgb_decoded, srgb_encoded


def _shrunk(values: Array, shape: tuple[int, ...]) -> Array:
    """Each texel is a linear lookup in the larger level, as drivers do it: the mean of two, where the size is even."""
    for axis in (2, 1, 0):
        if (size := shape[axis]) == values.shape[axis]:
            continue
        if values.dtype == np.uint8 and values.shape[axis] == 2 * size:
            words = values.view(np.uint32)
            even, odd = (words[(slice(None),) * axis + (slice(start, None, 2),)] for start in (0, 1))
            values = ((even | odd) - ((even ^ odd) >> 1 & 0x7F7F7F7F)).view(np.uint8)  # four means, rounded up
        else:
            positions = (np.arange(size) + 0.5) * values.shape[axis] / size
            values = resampled_linearly(values, positions, axis)
    return values


def _shrink_into(smaller: Image, larger: Image, layers: slice) -> None:
    if larger.color_kind == "unorm8" and smaller.planes["color"].halve(larger.planes["color"], layers):
        return  # without loading NumPy
    if smaller.depth is not None and larger.depth is not None:
        depths = _shrunk(larger.depth[layers], smaller.depth[layers].shape)
        smaller.depth[layers] = quantise_depth(depths, smaller.depth_bits)
    if smaller.color is not None and larger.color is not None:
        colors, shape = larger.color[layers], smaller.color[layers].shape
        is_srgb = larger.color_kind == "srgb8"
        colors = srgb_encoded(_shrunk(srgb_decoded(colors), shape)) if is_srgb else _shrunk(colors, shape)
        smaller.color[layers] = color_as_stored(colors, smaller.color_kind)


def _shrink_later(gl: Context, smaller: Image, larger: Image, layers: slice) -> None:
    planes = [plane for plane in ("color", "depth") if plane in smaller.planes]
    reads, writes = (sum((image.planes[plane].keys[layers] for plane in planes), ()) for image in (larger, smaller))
    gl.session.backlog.add(Task(lambda layers: _shrink_into(smaller, larger, layers), layers, reads, writes, writes))


def _announce(gl: Context, smaller: Image, larger: Image, layers: slice) -> None:
    """Of the texels that are averaged, observers are told the first."""
    columns, rows = range(0, 2 * smaller.width, 2), range(0, 2 * smaller.height, 2)
    for layer in range(smaller.layers)[layers] if gl.session.copy_listeners else ():
        source = Surface(larger, layer * larger.layers // smaller.layers)
        announce_copy(gl, Copy(Surface(smaller, layer), 0, 0, columns, rows, tuple(smaller.planes), source))


def make_mipmaps(gl: Context, texture: Texture, face: int) -> None:
    first, last = texture.level_range()
    if not (larger := texture.levels.get((face, first))):
        return
    if larger.format.is_integer:
        raise invalid_operation("an integer texture cannot be filtered")
    gl.session.work.spend(math.prod(larger.extent) * COPIED_PIXEL)
    layers = slice(face, face + 1) if len(texture.faces) > 1 else slice(None)
    for number, extent in zip(range(first + 1, last + 1), texture.smaller_extents(larger.extent), strict=False):
        level = texture.levels.get((face, number))
        if not level or (level.format, level.extent, level.border) != (larger.format, extent, larger.border):
            texture.define(gl.session.budget, face, number, larger.format, extent, larger.border)
            texture.changed(gl.journal)
        _announce(gl, texture.levels[face, number].image, larger.image, layers)
        _shrink_later(gl, texture.levels[face, number].image, larger.image, layers)
        larger = texture.levels[face, number]

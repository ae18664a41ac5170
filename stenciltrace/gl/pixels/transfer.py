"""Scale, bias, shift and look-up tables, for pixels on the move (OpenGL 2.1, section 3.6.5)."""

from operator import attrgetter

from stenciltrace.arrays import np
from stenciltrace.gl.context import Context
from stenciltrace.gl.formats.layouts import Array, Pixels
from stenciltrace.gl.pixels.later import LaterPixels, ready
from stenciltrace.gl.state.images import PixelTransfer
from stenciltrace.pipeline.image import color_as_floats
from stenciltrace.registry import GL

_UNSET_MAP = (0.0,)
_CHANGING = (
    *("map_color", "map_stencil", "index_shift", "index_offset"),
    *("color_scale", "color_bias", "depth_scale", "depth_bias"),
)
_changing_values = attrgetter(*_CHANGING)
_NO_CHANGE = tuple(PixelTransfer.fields[name].default for name in _CHANGING)


def _table(gl: Context, name: int) -> Array:
    return np.array(gl.pixel_maps.get(name, _UNSET_MAP))


def _looked_up(gl: Context, name: int, indices: Array) -> Array:
    table = _table(gl, name)
    values: Array = table[indices & len(table) - 1]
    return values


def _shifted(gl: Context, indices: Array) -> Array:
    shift = min(max(gl.pixel_transfer.index_shift, -31), 31)
    indices = indices.astype(np.int64)
    return (indices << shift if shift > 0 else indices >> -shift) + gl.pixel_transfer.index_offset


def _colors(gl: Context, colors: Array) -> Array:
    state = gl.pixel_transfer
    if colors.dtype == np.int64:
        return colors
    if state.color_scale != (1, 1, 1, 1) or any(state.color_bias):
        colors = (color_as_floats(colors, None) * state.color_scale + state.color_bias).astype(np.float32)
    if state.map_color:
        colors = np.clip(np.nan_to_num(color_as_floats(colors, None)), 0, 1)
        for channel in range(4):
            table = _table(gl, GL.PIXEL_MAP_R_TO_R + channel)
            colors[..., channel] = table[np.rint(colors[..., channel] * (len(table) - 1)).astype(np.intp)]
    return colors


def transfer(gl: Context, pixels: Pixels) -> Pixels:
    state = gl.pixel_transfer
    color, depth, stencil, color_index = pixels
    with np.errstate(all="ignore"):
        if color is not None:
            color = _colors(gl, color)
        if depth is not None and (state.depth_scale != 1 or state.depth_bias):
            depth = depth * state.depth_scale + state.depth_bias
    if color_index is not None:
        indices = _shifted(gl, color_index)
        channels = [_looked_up(gl, GL.PIXEL_MAP_I_TO_R + channel, indices) for channel in range(4)]
        color = np.stack(channels, axis=-1).astype(np.float32)
    if stencil is not None:
        stencil = _shifted(gl, stencil)
        if state.map_stencil:
            stencil = _looked_up(gl, GL.PIXEL_MAP_S_TO_S, stencil).astype(np.int64)
    return Pixels(color, depth, stencil)


def transfer_later(gl: Context, pixels: LaterPixels, *, are_indices: bool = False) -> LaterPixels:
    """At once, unless the transfer changes nothing."""
    if are_indices or _changing_values(gl.pixel_transfer) != _NO_CHANGE:
        return ready(transfer(gl, pixels.get()))
    return pixels

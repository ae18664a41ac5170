"""Copies a Python texture into the C record that lookups read."""

from typing import Any

import cython
from cython.cimports.stenciltrace.pipeline.kernels.texture.records import (
    TEXEL_BYTES,
    TEXEL_DEPTH,
    TEXEL_SRGB,
    TEXEL_STENCIL,
    TEXEL_WORDS,
    TextureState,
)

from stenciltrace.pipeline.codes import MAX_LEVELS, Storage
from stenciltrace.pipeline.kernels.common.addresses import address_of
from stenciltrace.pipeline.kernels.common.numbers import clamped, packed_pixel
from stenciltrace.pipeline.kernels.texture.cubes import FACES
from stenciltrace.registry import GL

MOST_TEXELS = 0x7FFFFFFF  # offsets within a level are C ints


@cython.final
@cython.cclass
class BoundTexture:
    """Points into the images, so it sees later changes to their texels."""

    state: TextureState
    view = cython.declare(object, visibility="readonly")
    keys = cython.declare(tuple, visibility="readonly")  # of its planes, for the backlog
    filtering: Any  # until it is loaded

    def __init__(self, view: Any, filtering: Any) -> None:
        self.view, self.filtering = view, filtering
        name = view.plane
        self.keys = tuple([key for image in view.levels for key in image.planes[name].keys])

    @property
    def address(self) -> int:
        """Only now do its planes take memory."""
        if self.filtering is not None:
            load_levels(cython.address(self.state), self.view)
            load_texel_kind(cython.address(self.state), self.view, self.filtering)
            load_filters(cython.address(self.state), self.filtering)
            load_border(cython.address(self.state), self.filtering)
            self.filtering = None
        return int(cython.cast(cython.size_t, cython.address(self.state)))


@cython.cfunc
def load_levels(texture: cython.pointer[TextureState], view: Any) -> None:
    target: cython.int = view.target
    level: cython.int
    base = view.levels[0]
    texture.size = [base.width, base.height, base.layers]
    texture.dimensions = 3 if target == GL.TEXTURE_3D else 2
    if target in (GL.TEXTURE_1D, GL.TEXTURE_1D_ARRAY, GL.TEXTURE_BUFFER):
        texture.dimensions = 1
    is_array: cython.bint = target in (GL.TEXTURE_1D_ARRAY, GL.TEXTURE_2D_ARRAY, GL.TEXTURE_2D_MULTISAMPLE_ARRAY)
    texture.layer_axis = texture.dimensions if is_array else 0
    texture.is_cube = target in (GL.TEXTURE_CUBE_MAP, GL.TEXTURE_CUBE_MAP_ARRAY)
    if texture.is_cube and base.layers < FACES:
        raise ValueError("a cube has six faces")
    texture.samples = 0
    if target in (GL.TEXTURE_2D_MULTISAMPLE, GL.TEXTURE_2D_MULTISAMPLE_ARRAY):
        texture.samples = base.samples
    texture.normalized = target != GL.TEXTURE_RECTANGLE
    texture.level_count = min(len(view.levels), MAX_LEVELS)
    for level in range(texture.level_count):
        plane = view.levels[level].planes[view.plane]
        if plane.pitch * base.height * max(texture.samples, 1) * base.layers > MOST_TEXELS:
            raise MemoryError
        texture.pitches[level] = plane.pitch
        texture.levels[level] = cython.cast(cython.p_void, address_of(plane.rows(0)))


@cython.cfunc
def load_texel_kind(texture: cython.pointer[TextureState], view: Any, filtering: Any) -> None:
    storage: cython.int = view.levels[0].storage
    if view.plane != "color":
        texture.kind = TEXEL_DEPTH if view.plane == "depth" else TEXEL_STENCIL
    elif storage == Storage.SRGB8 and filtering.srgb_decode == GL.DECODE_EXT:
        texture.kind = TEXEL_SRGB
    else:
        texture.kind = TEXEL_BYTES if storage <= Storage.SRGB8 else TEXEL_WORDS
    texture.is_integer = texture.kind == TEXEL_STENCIL or storage >= Storage.INT
    texture.swizzle = (*view.swizzle, view.lone_channel)
    texture.lowest, texture.highest = view.lowest, view.highest
    texture.compare_func = filtering.compare_func if filtering.compare_mode and texture.kind == TEXEL_DEPTH else 0


@cython.cfunc
def load_filters(texture: cython.pointer[TextureState], filtering: Any) -> None:
    minify: cython.int = filtering.min_filter
    texture.min_linear = minify in (GL.LINEAR, GL.LINEAR_MIPMAP_NEAREST, GL.LINEAR_MIPMAP_LINEAR)
    texture.mag_linear = filtering.mag_filter == GL.LINEAR
    texture.blends_levels = minify in (GL.NEAREST_MIPMAP_LINEAR, GL.LINEAR_MIPMAP_LINEAR)
    texture.last_level = texture.level_count - 1 if filtering.uses_mipmaps else 0
    texture.needs_lod = texture.last_level > 0 or texture.min_linear != texture.mag_linear
    texture.min_lod, texture.max_lod, texture.lod_bias = filtering.min_lod, filtering.max_lod, filtering.lod_bias
    texture.seamless = texture.is_cube and filtering.seamless


@cython.cfunc
def load_border(texture: cython.pointer[TextureState], filtering: Any) -> None:
    color: cython.p_float = cython.cast(cython.p_float, texture.border)
    axis: cython.int
    channel: cython.int
    for axis in range(texture.dimensions):
        wrap: cython.int = (filtering.wrap_s, filtering.wrap_t, filtering.wrap_r)[axis]
        if texture.seamless:
            wrap = GL.CLAMP
        texture.wrap[axis] = wrap
        texture.uses_border |= wrap in (GL.CLAMP_TO_BORDER, GL.MIRROR_CLAMP_TO_BORDER_EXT) or (
            wrap in (GL.CLAMP, GL.MIRROR_CLAMP_EXT) and (texture.min_linear or texture.mag_linear or texture.seamless)
        )
    for channel in range(4):
        value: cython.double = filtering.border_color[channel]
        if texture.is_integer:
            texture.border[channel] = cython.cast(cython.longlong, value if abs(value) < 1e10 else 0)
        else:
            color[channel] = clamped(value, texture.lowest, texture.highest)
    if texture.kind == TEXEL_BYTES:
        texture.border[0] = packed_pixel(color[0], color[1], color[2], color[3])

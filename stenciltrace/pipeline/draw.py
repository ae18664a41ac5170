"""A draw, complete in itself: all that the pipeline needs to know to make its pixels.

The records are immutable, so the renderer can skip any part that is the same object as in the last draw.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from stenciltrace.arrays import NDArray, np
from stenciltrace.pipeline.codes import MAX_DRAW_BUFFERS
from stenciltrace.pipeline.image import Box, Target
from stenciltrace.pipeline.linkage import Linkage, Slot
from stenciltrace.registry import GL

Vector: TypeAlias = tuple[float, ...]
Buffer: TypeAlias = Any  # anything contiguous that has the buffer protocol

new_record = tuple.__new__  # several times as fast as a NamedTuple's own constructor, but takes every field


class Attribute(NamedTuple):
    """An array of one vertex attribute. What lies past the end of `data` reads as zero."""

    data: Buffer
    offset: int
    stride: int
    size: int  # 1 to 4, or GL.BGRA
    type: int
    normalized: bool = False
    divisor: int = 0


def float_attribute(rows: Sequence[Sequence[float]] | NDArray[Any]) -> Attribute:
    """From a row of numbers for each vertex."""
    with np.errstate(over="ignore"):
        values = np.ascontiguousarray(rows, np.float32)
    return Attribute(values, 0, values.strides[0], values.shape[1], GL.FLOAT)


class Run(NamedTuple):
    """Consecutive vertices, or indices, that make primitives of one mode."""

    mode: int
    start: int
    length: int


class Geometry(NamedTuple):
    arrays: Mapping[Slot, Attribute]
    runs: Sequence[Run]
    indices: memoryview | None = None  # 32 bits each
    instances: int = 1
    base_instance: int = 0


class Multisampling(NamedTuple):
    mask: int = -1  # a bit for each sample that may be written
    alpha_to_coverage: bool = False
    alpha_to_one: bool = False
    shades_each_sample: bool = False  # even if the fragment program does not demand it


class Raster(NamedTuple):
    viewport: tuple[float, float, float, float]
    depth_range: tuple[float, float] = (0.0, 1.0)
    scissor: Box | None = None
    depth_clamp: bool = False
    front_is_ccw: bool = True
    culled: tuple[bool, bool] = (False, False)  # by face
    polygon_mode: tuple[int, int] = (GL.FILL, GL.FILL)
    offset_applies: tuple[bool, bool] = (False, False)
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  # factor, units, clamp
    polygon_stipple: tuple[int, ...] | None = None  # 32 rows, bit 0 leftmost
    line_width: float = 1.0
    smooth_lines: bool = False
    line_stipple: tuple[int, int] = (1, 0xFFFF)  # factor, pattern
    point_size: float = 1.0  # unless the vertex program writes one
    point_sprites: bool = False
    smooth_points: bool = False
    sprite_origin_is_top: bool = True
    first_vertex_provokes: bool = False
    in_window_coordinates: bool = False  # positions need no clipping and no viewport: pixel rectangles
    # Without it, all the samples of a pixel lie at its centre. With it, nothing is `smooth`.
    multisampling: Multisampling | None = None
    flips_y: bool = False  # ClipControl's UPPER_LEFT; faces stay as they would be without it
    depth_from_zero: bool = False  # its ZERO_TO_ONE


class StencilFace(NamedTuple):
    func: int
    ref: int  # already clamped to the buffer's range
    value_mask: int
    write_mask: int
    operations: tuple[int, int, int]  # by outcome: stencil failed, depth failed, passed


class Tests(NamedTuple):
    """The per-fragment tests that are in force. One that is off, or has no buffer, is None."""

    alpha: tuple[int, float] | None = None  # function, reference
    stencil: tuple[StencilFace, StencilFace] | None = None  # by face
    depth_func: int | None = None
    depth_write: bool = False


class Blend(NamedTuple):
    equations: tuple[int, int]  # colour, alpha
    source: tuple[int, int]
    destination: tuple[int, int]
    constant: Vector


class ColorWrites(NamedTuple):
    masks: tuple[int, ...]  # for each draw buffer, bit 0 for red to bit 3 for alpha
    blends: tuple[Blend | None, ...] = ()  # for each draw buffer; empty if none blends
    logic_op: int | None = None
    encode_srgb: bool = False

    @property
    def blend(self) -> Blend | None:
        """That of the first draw buffer that blends."""
        return next(filter(None, self.blends), None)

    @property
    def blended_buffers(self) -> int:
        """A bit for each draw buffer that blends."""
        return sum(1 << index for index, blend in enumerate(self.blends) if blend)


NO_COLOR = ColorWrites((0,) * MAX_DRAW_BUFFERS)


class Shading(NamedTuple):
    """The two programs and what they read. Uniform tables are float32 words; textures are kernel objects."""

    linkage: Linkage
    vertex_uniforms: Buffer
    fragment_uniforms: Buffer
    vertex_textures: tuple[Any, ...] = ()
    fragment_textures: tuple[Any, ...] = ()
    # Material calls between Begin and End: from this vertex on, these uniforms.
    later_vertex_uniforms: tuple[tuple[int, Buffer], ...] = ()


class Draw(NamedTuple):
    geometry: Geometry
    current: Mapping[Slot, Vector]  # the value of each attribute that has no array
    shading: Shading
    raster: Raster
    tests: Tests
    writes: ColorWrites
    target: Target

"""A texture as a lookup sees it. `kernels.BoundTexture` turns these records into what a program reads."""

from typing import NamedTuple

from stenciltrace.pipeline.draw import Vector
from stenciltrace.pipeline.image import Image
from stenciltrace.registry import GL


class Filtering(NamedTuple):
    """The parameters that a sampler object can override. The defaults are GL's."""

    min_filter: int = GL.NEAREST_MIPMAP_LINEAR
    mag_filter: int = GL.LINEAR
    wrap_s: int = GL.REPEAT
    wrap_t: int = GL.REPEAT
    wrap_r: int = GL.REPEAT
    border_color: Vector = (0.0, 0.0, 0.0, 0.0)
    min_lod: float = -1000.0
    max_lod: float = 1000.0
    lod_bias: float = 0.0
    compare_mode: int = GL.NONE
    compare_func: int = GL.LEQUAL
    srgb_decode: int = GL.DECODE_EXT
    seamless: bool = False

    @property
    def uses_mipmaps(self) -> bool:
        return self.min_filter not in (GL.NEAREST, GL.LINEAR)

    @property
    def needs_lod(self) -> bool:
        return self.min_filter != self.mag_filter


class TextureView(NamedTuple):
    target: int
    # From the base level on, each half the size of the last. The faces of a cube are the layers of one image.
    levels: tuple[Image, ...]
    plane: str  # `color`, `depth` or `stencil`; the last two read as red
    swizzle: tuple[int, ...]  # for each component of the result: a stored channel, SWIZZLE_ZERO or SWIZZLE_ONE
    lowest: float  # the range of the format's values, to which a border colour or a depth reference is clamped
    highest: float
    lone_channel: int = 0  # like a swizzle, for a lookup that gives only one number: see `codes.LONE_COMPONENT`

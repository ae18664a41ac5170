"""Texture objects: their images and parameters, and when they are complete (OpenGL 3.3, section 3.8.14)."""

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from stenciltrace.gl.base.budget import Budget
from stenciltrace.gl.formats.internal import SWIZZLES, Format
from stenciltrace.gl.objects.levels import Extent, Level
from stenciltrace.gl.state.journal import Journal
from stenciltrace.gl.state.record import Stale
from stenciltrace.pipeline.codes import MAX_LEVELS, SWIZZLE_ZERO
from stenciltrace.pipeline.image import Image
from stenciltrace.pipeline.native import kernels
from stenciltrace.pipeline.texture import Filtering, TextureView
from stenciltrace.registry import GL

if TYPE_CHECKING:
    from stenciltrace.gl.objects.buffer_texels import BufferTexels


CUBE_FACES = 6
_KEPT_FILTERINGS = 8
_AT_FIRST = Filtering()
_RANGES = {"snorm": (-1.0, 1.0), "float": (-inf, inf)}
_UNFILTERED = (GL.TEXTURE_BUFFER, GL.TEXTURE_2D_MULTISAMPLE, GL.TEXTURE_2D_MULTISAMPLE_ARRAY)
WITHOUT_MIPMAPS = (GL.TEXTURE_RECTANGLE, *_UNFILTERED)


class Parameters(NamedTuple):
    """Those that a sampler object does not override."""

    base_level: int = 0
    max_level: int = 1000
    swizzle: tuple[int, ...] = (0, 1, 2, 3)
    depth_mode: int = GL.LUMINANCE
    depth_stencil_mode: int = GL.DEPTH_COMPONENT
    generate_mipmap: bool = False
    crop: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)


class Sampled(NamedTuple):
    """A complete texture, with what fixed-function texturing must know of it."""

    bound: Any  # the kernels' object
    base_format: int
    shadow: bool
    needs_lod: bool


class SamplerObject:
    def __init__(self) -> None:
        self.filtering = Filtering()


class Texture:
    def __init__(self, name: int, target: int, depth_mode: int) -> None:
        self.name, self.target = name, target
        self.levels: dict[tuple[int, int], Level] = {}  # by face and level
        self.immutable_levels = 0
        self.buffer_texels: BufferTexels | None = None
        self.parameters = Parameters(depth_mode=depth_mode)
        self.filtering = _AT_FIRST
        if target == GL.TEXTURE_RECTANGLE:
            self.filtering = Filtering(GL.LINEAR, GL.LINEAR, GL.CLAMP_TO_EDGE, GL.CLAMP_TO_EDGE, GL.CLAMP_TO_EDGE)
        self._sampled: dict[Filtering, Sampled | None] = {}
        self._last_filtering: Filtering | None = None
        self._last_sampled: Sampled | None = None

    @property
    def faces(self) -> range:
        return range(CUBE_FACES if self.target == GL.TEXTURE_CUBE_MAP else 1)

    def can_have_size(self, size: tuple[int, ...]) -> bool:
        """The faces of a cube are square, and come in sixes."""
        if self.target == GL.TEXTURE_CUBE_MAP_ARRAY and size[2] % CUBE_FACES:
            return False
        return self.target not in (GL.TEXTURE_CUBE_MAP, GL.TEXTURE_CUBE_MAP_ARRAY) or size[0] == size[1]

    def changed(self, journal: Journal) -> None:
        """Due after any change but one to texels alone."""
        self._sampled.clear()
        self._last_filtering = self._last_sampled = None
        journal.stale |= Stale.TEXTURES | Stale.TARGET

    def follow_buffer(self, budget: Budget, journal: Journal) -> None:
        if self.buffer_texels and self.buffer_texels.is_stale:
            self.levels.clear()
            self.changed(journal)
            if level := self.buffer_texels.copy(budget):
                self.levels[0, 0] = level

    def define(self, budget: Budget, face: int, number: int, format: Format, extent: Extent, border: int = 0) -> None:
        """Give a level storage, of zeros."""
        self.levels.pop((face, number), None)
        if 0 in extent:
            return
        extent = (*extent[:2], max(extent[2], len(self.faces)))
        for other in self.faces:
            level = self.levels.get((other, number))
            if level and (level.format, level.extent, level.border) == (format, extent, border):
                for plane in format.planes:
                    getattr(level.image, plane)[face][..., : level.image.channels if plane == "color" else None] = 0
                break
        else:
            level = Level(format.allocate(budget, *extent), format, border)
        self.levels[face, number] = level

    def level_range(self) -> tuple[int, int]:
        first, last = self.parameters.base_level, self.parameters.max_level
        if self.target in WITHOUT_MIPMAPS:
            return 0, 0
        if self.immutable_levels:
            first = min(first, self.immutable_levels - 1)
            return first, min(max(first, last), self.immutable_levels - 1)
        return first, min(last, MAX_LEVELS - 1)

    def whole_level(self, number: int) -> Level | None:
        """None unless every face has it, and all agree."""
        level = self.levels.get((0, number))
        for face in self.faces[1:]:
            if self.levels.get((face, number)) is not level:
                return None
        return level

    def smaller_extents(self, extent: Extent) -> Iterator[Extent]:
        width, height, depth = extent
        has_slices = self.target == GL.TEXTURE_3D
        while max(width, height, depth if has_slices else 1) > 1:
            width, height, depth = width // 2 or 1, height // 2 or 1, (depth // 2 or 1) if has_slices else depth
            yield width, height, depth

    def sampled(self, filtering: Filtering) -> Sampled | None:
        """None if the texture is not complete for this filtering."""
        if filtering is not self._last_filtering:
            if filtering not in self._sampled:
                if len(self._sampled) >= _KEPT_FILTERINGS:
                    self._sampled.clear()
                self._sampled[filtering] = self._bind(filtering)
            self._last_filtering, self._last_sampled = filtering, self._sampled[filtering]
        return self._last_sampled

    def _complete_images(self, base: Level, uses_mipmaps: bool) -> tuple[Image, ...]:
        first, last = self.level_range()
        images = [base.image]
        for number, extent in zip(range(first + 1, last + 1), self.smaller_extents(base.extent), strict=False):
            level = self.whole_level(number)
            if not level or (level.format, level.extent, level.border) != (base.format, extent, base.border):
                return () if uses_mipmaps else tuple(images)
            images.append(level.image)
        return () if uses_mipmaps and last < first else tuple(images)

    def _bind(self, filtering: Filtering) -> Sampled | None:
        if self.target in _UNFILTERED:
            filtering = Filtering(GL.NEAREST, GL.NEAREST)
        base = self.whole_level(self.level_range()[0])
        if not base or not (images := self._complete_images(base, filtering.uses_mipmaps)):
            return None
        format, parameters = base.format, self.parameters
        plane = format.planes[-1 if parameters.depth_stencil_mode == GL.STENCIL_INDEX else 0]
        is_nearest = filtering.mag_filter == GL.NEAREST and filtering.min_filter in (
            GL.NEAREST,
            GL.NEAREST_MIPMAP_NEAREST,
        )
        if (format.is_integer or plane == "stencil") and not is_nearest:
            return None
        base_format = {"color": format.base, "depth": parameters.depth_mode, "stencil": GL.RED}[plane]
        swizzle = tuple([SWIZZLES[base_format][n] if n < SWIZZLE_ZERO else n for n in parameters.swizzle])
        lone = 0 if base_format == GL.ALPHA and parameters.swizzle[0] < SWIZZLE_ZERO else swizzle[0]
        view = TextureView(self.target, images, plane, swizzle, *_RANGES.get(format.color or "", (0.0, 1.0)), lone)
        shadow = plane == "depth" and filtering.compare_mode != GL.NONE
        return Sampled(kernels.BoundTexture(view, filtering), base_format, shadow, filtering.needs_lod)

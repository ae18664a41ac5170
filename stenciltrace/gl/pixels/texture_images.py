"""Defining and changing one level of a texture: what the calls that take or copy an image have in common."""

import math
from functools import partial
from operator import sub
from typing import Any, NamedTuple

from stenciltrace.gl.base.enums import OneOf
from stenciltrace.gl.base.errors import invalid_enum, invalid_operation, invalid_value
from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.copies import Copy, announce_copy
from stenciltrace.gl.drawing.targets import read_target
from stenciltrace.gl.drawing.texture_units import active_texture_of
from stenciltrace.gl.formats.internal import Format
from stenciltrace.gl.objects.levels import Extent, Level
from stenciltrace.gl.objects.textures import CUBE_FACES, WITHOUT_MIPMAPS, Texture
from stenciltrace.gl.pixels.later import LaterPixels
from stenciltrace.gl.pixels.mipmaps import make_mipmaps
from stenciltrace.limits import exceeded
from stenciltrace.pipeline.backlog import Keys, Task
from stenciltrace.pipeline.codes import MAX_LEVELS
from stenciltrace.pipeline.image import Surface
from stenciltrace.registry import GL, enum_name

MAX_TEXTURE_SIZE = 1 << (MAX_LEVELS - 1)
CUBE_FACE_NAMES = " ".join(f"TEXTURE_CUBE_MAP_{way}_{axis}" for axis in "XYZ" for way in ("POSITIVE", "NEGATIVE"))
_PROXIES = "1D 2D 3D 1D_ARRAY 2D_ARRAY RECTANGLE CUBE_MAP CUBE_MAP_ARRAY 2D_MULTISAMPLE 2D_MULTISAMPLE_ARRAY"
_PROXY_TARGETS = OneOf("a proxy", " ".join(f"PROXY_TEXTURE_{name}" for name in _PROXIES.split()))
_LAYERED = (GL.TEXTURE_1D_ARRAY, GL.TEXTURE_2D_ARRAY, GL.TEXTURE_2D_MULTISAMPLE_ARRAY, GL.TEXTURE_CUBE_MAP_ARRAY)


def is_too_large(side: int) -> bool:
    """One more than the most is how a program tests for GL's error; beyond that, the trace is refused."""
    if side > MAX_TEXTURE_SIZE + 1:
        raise exceeded("image-size")
    return side > MAX_TEXTURE_SIZE


def targets(what: str, names: str) -> OneOf:
    """With the proxies, which only ask whether a texture would fit."""
    return OneOf(what, f"{names} {' '.join(_PROXY_TARGETS.names)}")


def is_proxy(target: int) -> bool:
    return target in _PROXY_TARGETS


def target_and_face(target: int) -> tuple[int, int]:
    face = target - GL.TEXTURE_CUBE_MAP_POSITIVE_X
    return (GL.TEXTURE_CUBE_MAP, face) if 0 <= face < CUBE_FACES else (target, 0)


def is_inside(level: Level, start: Extent, size: Extent) -> bool:
    return all(0 <= first <= whole - length for first, length, whole in zip(start, size, level.extent, strict=True))


class TextureImage(NamedTuple):
    """One face of one level of a texture. Sizes and offsets have as many numbers as the call does."""

    texture: Texture
    face: int
    number: int

    @property
    def level(self) -> Level:
        if level := self.texture.levels.get((self.face, self.number)):
            return level
        raise invalid_operation(f"texture {self.texture.name} has no image at level {self.number}")

    def along_axes(self, numbers: tuple[int, ...], rest: int) -> Extent:
        """The rows of a 1D array's image are its layers."""
        x, y, z = (*numbers, rest, rest)[:3]
        return (x, z, y) if self.texture.target == GL.TEXTURE_1D_ARRAY else (x, y, z)

    def borders(self, axes: int, border: int) -> tuple[int, ...]:
        return (border,) * (axes - 1) + (0 if self.texture.target in _LAYERED else border,)

    def define(self, gl: Context, format: Format, size: tuple[int, ...], border: int = 0) -> None:
        texture = self.texture
        inner = tuple(map(sub, size, self.borders(len(size), 2 * border))) if border else size
        if border not in (0, 1) or (border and (texture.target in WITHOUT_MIPMAPS or gl.profile != "compatibility")):
            raise invalid_value(f"the border cannot be {border}")
        if min(inner) < 0 or is_too_large(max(inner)) or not texture.can_have_size(size):
            raise invalid_value(f"a {enum_name(texture.target)} cannot be {' by '.join(map(str, size))}")
        if texture.immutable_levels:
            raise invalid_operation(f"texture {texture.name} has storage from glTexStorage, which cannot be replaced")
        if texture.target == GL.TEXTURE_3D and not format.color:
            raise invalid_operation("a 3D texture holds only colours")
        if border:
            gl.session.approximated("texture borders are left out, as most drivers leave them out")
        texture.changed(gl.journal)
        texture.define(gl.session.budget, self.face, self.number, format, self.along_axes(inner, 1), border)

    def require_inside(self, offset: tuple[int, ...], size: tuple[int, ...]) -> None:
        borders = self.along_axes(self.borders(len(size), self.level.border), 0)
        spans = zip(self.along_axes(offset, 0), self.along_axes(size, 1), self.level.extent, borders, strict=True)
        if any(start < -edge or start + length > whole + edge for start, length, whole, edge in spans):
            raise invalid_value(f"the rectangle is not inside level {self.number} of texture {self.texture.name}")

    def write(
        self, gl: Context, offset: tuple[int, ...], pixels: LaterPixels | None, read_at: tuple[int, int] | None = None
    ) -> None:
        """`pixels` is indexed `[z, y, x]`. What falls outside the level, as a border does, is dropped.

        For a copy, `read_at` is where the first of them was in the read framebuffer.
        """
        level = self.texture.levels.get((self.face, self.number))
        if level and pixels:
            source, region = self._overlap(level, offset, pixels.shape)
            if gl.session.copy_listeners:
                left, bottom = read_at or (0, 0)
                columns = range(left + source[2].start, left + source[2].stop)
                origin = read_target(gl) if read_at else None
                for row, layer in enumerate(range(region[0].start, region[0].stop), source[0].start):
                    # Only a 1D array takes several layers from a framebuffer: one from each row.
                    rows = range(bottom + row + source[1].start, bottom + row + source[1].stop)
                    corner = Surface(level.image, layer), region[2].start, region[1].start
                    announce_copy(gl, Copy(*corner, columns, rows, tuple(level.format.planes), origin))
            self._store(gl, level, region, pixels, source)
        if level and self.texture.parameters.generate_mipmap and self.number == self.texture.level_range()[0]:
            make_mipmaps(gl, self.texture, self.face)

    def _overlap(self, level: Level, offset: tuple[int, ...], given: tuple[int, ...]) -> tuple[Any, Any]:
        """The part of the pixels that falls inside the level, and where; each as slices of z, y and x."""
        width, height, depth = self.along_axes(given[::-1], 1)
        x, y, z = self.along_axes(offset, 0)
        image = level.image
        layers, to_layers = _clipped(z + self.face, depth, image.layers)
        rows, to_rows = _clipped(y, height, image.height)
        columns, to_columns = _clipped(x, width, image.width)
        return (layers, rows, columns), (to_layers, to_rows, to_columns)

    def _store(self, gl: Context, level: Level, region: Any, pixels: LaterPixels, source: Any) -> None:
        image = level.image
        writes: Keys = ()
        for plane in image.planes.values():
            writes += plane.keys[region[0]]
        is_whole = image.color_kind and region[1:] == (slice(0, image.height), slice(0, image.width))
        gl.session.work.spend(math.prod(pixels.shape))
        store = partial(_store_now, level, region, source, self.texture.target == GL.TEXTURE_1D_ARRAY)
        gl.session.backlog.add(Task(store, pixels, pixels.reads, writes, writes if is_whole else (), pixels.size))


def _clipped(start: int, length: int, whole: int) -> tuple[slice, slice]:
    """The part of a span that lies between 0 and `whole`: counted from its own start, and from 0."""
    first = max(start, 0)
    end = max(min(start + length, whole), first)
    return slice(first - start, end - start), slice(first, end)


def _store_now(level: Level, region: Any, source: Any, rows_are_layers: bool, pixels: LaterPixels) -> None:
    format, image, byte_rows = level.format, level.image, pixels.byte_rows
    is_one_layer = not rows_are_layers and pixels.shape[0] == 1 and source[0] == slice(0, 1)
    if byte_rows and is_one_layer and not format.coarse_bits and byte_rows.suits(image.color_kind, format.channels):
        byte_rows.store(image.planes["color"], region[0].start, region[1:], source[1:], format.channels)
    else:
        format.store(image, region, pixels.get().each(lambda plane: plane.swapaxes(0, int(rows_are_layers))[source]))


def texture_image(gl: Context, target: int, level: int) -> TextureImage:
    if target == GL.TEXTURE_CUBE_MAP and "TexSubImage" in gl.call.name:  # glTextureSubImage3D takes faces as layers
        raise invalid_enum(
            "GL_TEXTURE_CUBE_MAP is not one image", "name a face, as GL_TEXTURE_CUBE_MAP_POSITIVE_X does"
        )
    target, face = target_and_face(target)
    if not 0 <= level < (1 if target in WITHOUT_MIPMAPS else MAX_LEVELS):
        raise invalid_value(f"a {enum_name(target)} has no level {level}")
    return TextureImage(active_texture_of(gl, target), face, level)

"""The texture functions. A name says which arguments follow the coordinate, and the sampler's type their sizes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stenciltrace.pipeline.codes import LONE_COMPONENT
from stenciltrace.pipeline.ops import Op, Sampling
from stenciltrace.pipeline.program import Sampler
from stenciltrace.registry import GL
from stenciltrace.shader.builder import Builder
from stenciltrace.shader.errors import ShaderError
from stenciltrace.shader.glsl.conversions import convert, converts
from stenciltrace.shader.glsl.datatypes import INT, vector_type
from stenciltrace.shader.glsl.references import Operand
from stenciltrace.shader.values import Value
from stenciltrace.shader.vectors import Vector

_NAME = re.compile(
    r"(?P<verb>texture(?:Size|Samples|Gather|QueryLevels|QueryLod|QueryLOD)?|texelFetch|shadow)"
    r"(?P<shape>[123]D(?:Rect|Array)?|Cube|Buffer)?"
    r"(?P<projective>Proj)?(?P<level>Lod|Grad)?(?P<offset>Offsets?)?(?:ARB|EXT|OES)?"
)
_MULTISAMPLED = (GL.TEXTURE_2D_MULTISAMPLE, GL.TEXTURE_2D_MULTISAMPLE_ARRAY)
_WITHOUT_LEVELS = (GL.TEXTURE_RECTANGLE, GL.TEXTURE_BUFFER, *_MULTISAMPLED)
_CUBES = (GL.TEXTURE_CUBE_MAP, GL.TEXTURE_CUBE_MAP_ARRAY)
_GATHERED = (GL.TEXTURE_2D, GL.TEXTURE_2D_ARRAY, GL.TEXTURE_RECTANGLE, *_CUBES)


class _Request(NamedTuple):
    """The arguments of `Builder.lookup`."""

    sampling: Sampling
    coordinate: Vector = Vector()
    reference: Value | None = None
    lod: Value | None = None
    ddx: Vector = Vector()
    ddy: Vector = Vector()
    offset: tuple[int, ...] = ()
    component: int = 0
    sample: Value | None = None


class _NoSuchOverloadError(Exception):
    pass


class _Arguments(list[Operand]):
    def take(self, base: str, size: int) -> Vector:
        kind = vector_type(base, size)
        if not self or not converts(self[0].type, kind):
            raise _NoSuchOverloadError
        return convert(self.pop(0), kind).vector

    def take_constants(self, size: int, what: str = "a texel offset") -> tuple[int, ...]:
        return tuple(Operand(vector_type("int", size), self.take("int", size)).constant_bits(what))


class _Texture:
    """The sampler of one call. Each method takes the arguments that follow it."""

    def __init__(self, code: Builder, sampler: Operand, samplers: list[Sampler], name: re.Match[str]) -> None:
        assert sampler.type.sampler
        self.code, self.shape, self.name = code, sampler.type.sampler, name
        self.size = self.shape.dimensions + self.shape.is_array  # of a coordinate
        self._number, self._samplers = sampler.values[0], samplers

    def result(self, texel: Sequence[Value]) -> Operand:
        return Operand(vector_type(self.shape.result, len(texel)), texel)

    def measure(self, arguments: _Arguments) -> Operand:
        """A lookup's fourth size is the number of levels, or of samples."""
        takes_level = self.name["verb"] == "textureSize" and self.shape.target not in _WITHOUT_LEVELS
        level = arguments.take("int", 1)[0] if takes_level else self.code.zero
        sizes = self._look_up(_Request(Sampling.SIZE, lod=level))
        if self.name["verb"] == "textureSize":
            count = self.size - (self.shape.target in _CUBES)
            return Operand(vector_type("int", count), sizes[:count])
        if (self.name["verb"] == "textureSamples") != (self.shape.target in _MULTISAMPLED):
            raise _NoSuchOverloadError
        return Operand(INT, sizes[3:])

    def fetch(self, arguments: _Arguments) -> Operand:
        if self.shape.target in _CUBES:
            raise _NoSuchOverloadError
        request = _Request(Sampling.FETCH, arguments.take("int", self.size), lod=self.code.zero)
        if self.shape.target in _MULTISAMPLED:
            request = request._replace(sample=arguments.take("int", 1)[0])
        elif self.shape.target not in _WITHOUT_LEVELS:
            request = request._replace(lod=arguments.take("int", 1)[0])
        if self.name["offset"]:
            request = request._replace(offset=arguments.take_constants(self.shape.dimensions))
        return self.result(self._look_up(request))

    def query_lod(self, arguments: _Arguments) -> Operand:
        request = _Request(Sampling.QUERY_LOD, arguments.take("float", self.shape.dimensions))
        return Operand(vector_type("float", 2), self._look_up(request)[:2])

    def gather(self, arguments: _Arguments) -> Operand:
        if self.shape.target not in _GATHERED:
            raise _NoSuchOverloadError
        coordinate = arguments.take("float", self.size)
        reference = arguments.take("float", 1)[0] if self.shape.is_shadow else None
        if self.name["offset"] != "Offsets":
            offsets = [arguments.take("int", 2) if self.name["offset"] else Vector()]
        elif arguments and arguments[0].type.name == "ivec2[4]":
            given = arguments.pop(0).vector
            offsets = [given.part(start, start + 2) for start in range(0, 8, 2)]
        else:
            raise _NoSuchOverloadError
        [component] = arguments.take_constants(1, "the component") if arguments and not reference else [0]
        if not 0 <= component < 4:
            raise ShaderError(f"a texel has no component {component}")
        request = _Request(Sampling.GATHER, coordinate, reference, component=component)
        squares = [self._look_up(self._shifted(request, offset)) for offset in offsets]
        return self.result(squares[0] if len(squares) == 1 else [square[3] for square in squares])

    def _shifted(self, request: _Request, offset: Vector) -> _Request:
        """By whole texels, which only a gather may compute as it runs."""
        if all(step.bits is not None for step in offset):
            return request._replace(offset=tuple(step.bits or 0 for step in offset))
        steps = Vector(step.apply(Op.INT_TO_FLOAT) for step in offset)
        if self.shape.target != GL.TEXTURE_RECTANGLE:
            sizes = self._look_up(_Request(Sampling.SIZE, lod=self.code.zero))
            steps /= Vector(size.apply(Op.INT_TO_FLOAT) for size in sizes[:2])
        return request._replace(coordinate=Vector((*(request.coordinate.part(0, 2) + steps), *request.coordinate[2:])))

    def filter(self, arguments: _Arguments, has_derivatives: bool) -> Operand:
        shape, name = self.shape, self.name
        if shape.target in _MULTISAMPLED:
            raise _NoSuchOverloadError
        reference_at = max(self.size, 2)
        given = reference_at + 1 if shape.is_shadow else self.size
        if name["projective"]:
            if given >= 4:
                raise _NoSuchOverloadError
            point = arguments.take("float", 4 if arguments and arguments[0].type.size == 4 else given + 1)
            point *= 1.0 / point[-1]
        elif given > 4:
            point = Vector((*arguments.take("float", 4), *arguments.take("float", 1)))
        else:
            point = arguments.take("float", given)
        request = _Request(
            Sampling.IMPLICIT if has_derivatives else Sampling.LOD,
            point.part(0, self.size),
            point[reference_at] if shape.is_shadow else None,
            None if has_derivatives else self.code.zero,
        )
        if name["level"] == "Lod":
            request = request._replace(sampling=Sampling.LOD, lod=arguments.take("float", 1)[0])
        elif name["level"] == "Grad":
            ddx, ddy = (arguments.take("float", shape.dimensions) for _ in "xy")
            request = request._replace(sampling=Sampling.GRADIENT, lod=None, ddx=ddx, ddy=ddy)
        if name["offset"]:
            request = request._replace(offset=arguments.take_constants(shape.dimensions))
        if arguments and not name["level"]:  # a bias
            request = request._replace(lod=arguments.take("float", 1)[0])
        is_scalar = shape.is_shadow and (name["verb"] == "texture" or name[0].endswith("EXT"))
        if is_scalar:
            return self.result(self._look_up(request._replace(component=LONE_COMPONENT))[:1])
        return self.result(self._look_up(request))

    def _look_up(self, request: _Request) -> Vector:
        code, number = self.code, self._number
        if number.bits is not None and 0 <= number.bits < len(self._samplers):
            sampler = self._samplers[number.bits]
            if sampler.target == self.shape.target:
                return code.lookup(sampler, **request._asdict())
        # An element of an array of samplers: each lane takes its result from the sampler that it names.
        cells = [code.cell(code.zero) for _ in range(4)]
        for index, sampler in enumerate(self._samplers):
            if (sampler.target, sampler.shadow) == (self.shape.target, self.shape.is_shadow):
                with code.when(number.apply(Op.INT_EQUAL, code.integer(index))):
                    for cell, value in zip(cells, code.lookup(sampler, **request._asdict()), strict=True):
                        code.store(cell, value)
        return Vector(map(code.load, cells))


def is_texture_function(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def call_texture_function(
    code: Builder, name: str, arguments: list[Operand], samplers: list[Sampler], has_derivatives: bool
) -> Operand | None:
    parts = _NAME.fullmatch(name)
    if (
        not parts
        or not arguments
        or not arguments[0].type.sampler
        or (parts["shape"] or "") not in arguments[0].type.name
    ):
        return None
    texture, rest = _Texture(code, arguments[0], samplers, parts), _Arguments(arguments[1:])
    try:
        match parts["verb"]:
            case "textureSize" | "textureSamples" | "textureQueryLevels":
                result = texture.measure(rest)
            case "texelFetch":
                result = texture.fetch(rest)
            case "textureQueryLod" | "textureQueryLOD":
                result = texture.query_lod(rest)
            case "textureGather":
                result = texture.gather(rest)
            case _:
                result = texture.filter(rest, has_derivatives)
    except _NoSuchOverloadError:
        return None
    return None if rest else result

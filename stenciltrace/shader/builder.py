"""What a front end writes a program with."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stenciltrace.pipeline.ops import Op, Sampling
from stenciltrace.pipeline.program import AT_CENTRE, FRAMEBUFFER_HEIGHT, Interpolation, Location, Sampler
from stenciltrace.shader.flow import Cell, Flow
from stenciltrace.shader.values import Value
from stenciltrace.shader.vectors import Vector


class PortValues(NamedTuple):
    values: Sequence[Value | None]
    interpolation: Interpolation
    is_integer: bool
    location: Location = "center"


class UniformWord(NamedTuple):
    """The detail of a UNIFORM or GATHER value."""

    name: str
    size: int
    word: int


class StorageWord(NamedTuple):
    """The detail of a LOAD or BUFFER_WORDS value."""

    block: Sampler
    word: int = 0


class LookupDetail(NamedTuple):
    sampler: Sampler
    sampling: Sampling
    operands: tuple[Value | None, ...]  # in the order of `TextureLookup.operands`
    offset: tuple[int, ...]
    component: int
    texels: list[Value]


class Builder(Flow):
    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, PortValues] = {}
        self.outputs: dict[str, PortValues] = {}
        self.columns: dict[Cell, int] = {}  # of an emitted vertex: where each output that is kept goes

    def vector(self, *numbers: float) -> Vector:
        return Vector(map(self.number, numbers))

    def input(
        self,
        name: str,
        size: int = 4,
        interpolation: Interpolation = None,
        is_integer: bool = False,
        location: Location = "center",
    ) -> Vector:
        if name not in self.inputs:
            values = [Value(self, Op.INPUT) for _ in range(size)]
            self.inputs[name] = PortValues(values, interpolation, is_integer, location)
        return Vector(filter(None, self.inputs[name].values[:AT_CENTRE]))

    def at_centre(self, name: str, component: int) -> Value:
        """A centroid input as it is at the pixel's centre."""
        port = self.inputs[name]
        values = [*port.values, *[None] * (2 * AT_CENTRE - len(port.values))]
        value = values[AT_CENTRE + component] = values[AT_CENTRE + component] or Value(self, Op.INPUT)
        self.inputs[name] = port._replace(values=values)
        return value

    def window_position(self, origin_upper_left: bool, pixel_center_integer: bool) -> Vector:
        x, y, z, w = self.input("gl_FragCoord")
        if origin_upper_left:
            y = self.uniform_scalar(FRAMEBUFFER_HEIGHT) - y
        return Vector((x - 0.5, y - 0.5, z, w) if pixel_center_integer else (x, y, z, w))

    def output(
        self,
        name: str,
        values: Sequence[Value | None],
        interpolation: Interpolation = None,
        is_integer: bool = False,
    ) -> None:
        self.outputs[name] = PortValues(values, interpolation, is_integer)

    def uniform(self, name: str, size: int = 4) -> Vector:
        return Vector([self.uniform_word(name, size, word) for word in range(size)])

    def uniform_scalar(self, name: str) -> Value:
        return self.uniform_word(name, 1, 0)

    def uniform_matrix(self, name: str, size: int = 4) -> list[Vector]:
        """The columns of a square matrix."""
        words = self.uniform(name, size * size)
        return [words.part(start, start + size) for start in range(0, size * size, size)]

    def uniform_word(self, name: str, size: int, word: int, shift: Value | None = None) -> Value:
        """Word `word + shift` of a uniform of `size` words; 0 where that is past its end."""
        if shift is not None and shift.bits is None:
            return self.emit(Op.GATHER, shift, detail=UniformWord(name, size, word))
        word += (shift.bits or 0) if shift else 0
        return self.emit(Op.UNIFORM, detail=UniformWord(name, size, word)) if 0 <= word < size else self.zero

    def lookup(
        self,
        sampler: Sampler,
        sampling: Sampling,
        coordinate: Sequence[Value] = (),
        *,
        reference: Value | None = None,
        lod: Value | None = None,
        ddx: Sequence[Value] = (),
        ddy: Sequence[Value] = (),
        offset: Sequence[int] = (),
        component: int = 0,
        sample: Value | None = None,
    ) -> Vector:
        cube_or_sample = coordinate[3] if len(coordinate) == 4 else sample
        operands = (*_three(coordinate), reference, lod, *_three(ddx), *_three(ddy), cube_or_sample)
        detail = LookupDetail(sampler, sampling, operands, (*offset, 0, 0, 0)[:3], component, [])
        lookup = self.append(Op.LOOKUP, self.active, *filter(None, operands), detail=detail)
        detail.texels.extend(Value(self, Op.TEXEL, (lookup,)) for _ in range(4))
        return Vector(detail.texels)

    def discard(self, condition: Value) -> None:
        mask = self.active & condition
        if mask.bits != 0:
            self.append(Op.DISCARD, mask)

    def emit_vertex(self, outputs: Iterable[Cell], stream: int = 0) -> None:
        if self.active.bits != 0:
            for cell in outputs:
                self.append(Op.EXPORT, self.load(cell), detail=cell)
            self.append(Op.EMIT, self.active, detail=stream)

    def end_strip(self) -> None:
        if self.active.bits != 0:
            self.append(Op.END_STRIP, self.active)


def _three(values: Sequence[Value]) -> tuple[Value | None, ...]:
    return (*values, None, None, None)[:3]

"""What an observer may ask of a draw, and what it gets back. The kernels that draw the picture fill these in."""

from typing import NamedTuple

from stenciltrace.arrays import NDArray, np
from stenciltrace.pipeline.codes import Face, Outcome


class Probe(NamedTuple):
    tally: bool = False  # sort every fragment into groups; ask on every draw, or the groups' writers go stale
    pixel: tuple[int, int] | None = None  # record each fragment at this pixel
    outcome_map: bool = False
    counts_passed: bool = False
    spares_colors: bool = False  # only for a replay's one observer: see unpainted.py

    def merged(self, other: "Probe") -> "Probe":
        return Probe._make([mine or theirs for mine, theirs in zip(self, other, strict=True)])


class Group(NamedTuple):
    """The fragments of a draw that met the same fate in the same circumstances.

    In a multisampled target, each covered sample counts as a fragment.
    """

    face: Face
    outcome: Outcome
    stencil_before: int  # both are 0 unless the fragments reached a stencil test that is on
    stencil_after: int
    stencil_writer: int  # serial number of what last wrote the value found, by any operation but KEEP; 0 if nothing
    depth_writer: int  # likewise for the depth, given where the depth test failed
    transparent: bool  # alpha rounds to 0; known only in draws that can write stencil
    tied: bool  # they failed the depth test with the very depth that was stored
    fragments: int
    x: int  # the lowest, then leftmost, of their pixels
    y: int


class PixelValues(NamedTuple):
    color: tuple[float, ...] | None  # of the first draw buffer, in 0..1 for a fixed-point one
    depth: float | None
    stencil: int | None


class TexelRead(NamedTuple):
    """The texel that counted most in one lookup. Between two levels, it is that of the finer."""

    sampler: int  # an index into the draw's `shading.fragment_textures`
    level: int  # counted from the base level
    layer: int  # or slice, or face
    x: int
    y: int
    weight: float  # its part in the filtered value of that level
    sample: int = 0


class SampleFate(NamedTuple):
    """What a fragment did to one sample. The fields are those of a `Fragment`."""

    outcome: Outcome | None  # None if the primitive does not cover it
    color: tuple[float, ...] | None
    depth: float
    stencil_ref: int
    before: PixelValues
    after: PixelValues


class Emitted(NamedTuple):
    """Which of the primitives that a geometry shader made of one input primitive."""

    invocation: int
    number: int  # counted from 0 within that invocation, with each triangle or line of a strip as one


class Fragment(NamedTuple):
    """One fragment at the probed pixel. In a multisampled target, the values are those of its first covered sample."""

    primitive: int  # counted from 0 within the draw; both halves of a quad, and all of a polygon, are one
    instance: int
    face: Face
    outcome: Outcome
    color: tuple[float, ...] | None  # as shaded, before blending; None if it never got that far
    depth: float  # as compared, so rounded to the buffer's bits
    stencil_ref: int  # differs from the state's where a shader exports it
    before: PixelValues
    after: PixelValues
    texels: tuple[TexelRead, ...] = ()  # of the program's first MAX_TEXEL_READS lookups that read one
    samples: tuple[SampleFate, ...] = ()  # all of the pixel's, if it has several
    emitted: Emitted | None = None  # with a geometry shader, for which `primitive` is its input

    def at_sample(self, index: int) -> "Fragment | None":
        """With that sample's values; None if it is not covered."""
        if not self.samples:
            return self
        return None if self.samples[index].outcome is None else self._replace(**self.samples[index]._asdict())


class Findings(NamedTuple):
    primitives: int = 0
    groups: tuple[Group, ...] = ()
    fragments: tuple[Fragment, ...] = ()
    outcome_map: NDArray["np.uint16"] | None = None  # [y, x]: bit `outcome` is set if some fragment there had it
    passed: int = 0  # samples that passed every test

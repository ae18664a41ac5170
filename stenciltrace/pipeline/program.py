"""The executable form: what every front end makes, and what the pipeline's machine runs."""

from array import array
from typing import Literal, NamedTuple

from stenciltrace.pipeline.ops import Sampling

Interpolation = Literal["smooth", "flat", "noperspective"] | None  # None is smooth, but colours follow ShadeModel
Location = Literal["center", "centroid", "sample"]  # where in a multisampled pixel an input is interpolated
UNUSED = -1
GENERIC_ATTRIBUTES = 16
PROGRAM_PARAMETERS = 1024  # vectors in each table of an ARB program: `vertex program.env` and the like
MOST_SAMPLES = 16
MOST_COLUMNS = 256  # of an emitted vertex
EMITTED_PRIMITIVE_ID = "emitted primitive id"  # gl_PrimitiveID as a varying, where the rasteriser does not count it
# The built-in uniforms that GLSL has no name for.
FRAMEBUFFER_HEIGHT = "framebuffer height"  # for programs that count rows from the top
SAMPLE_TABLE = "sample positions"  # x and y within the pixel, for MOST_SAMPLES
DRAW_PARAMETERS = "draw parameters"  # the integers gl_BaseVertex, gl_BaseInstance and gl_DrawID
AT_CENTRE = 4  # a centroid input may have four more components, which are the same ones at the pixel's centre


class Port(NamedTuple):
    """An input or output of up to four components. Arrays, matrices and structs are split: `gl_TexCoord[1]`, `m[2]`.

    The machine never writes an input's registers. An output may share registers with an input, a uniform or another
    output, so the pipeline must only read them.
    """

    registers: tuple[int, ...]  # UNUSED for a component that is never read or written
    interpolation: Interpolation = None
    is_integer: bool = False
    location: Location = "center"


class Uniform(NamedTuple):
    """Words of the uniform table. Matrices are column-major, and built-in state goes by its GLSL name."""

    name: str
    offset: int
    size: int


class Sampler(NamedTuple):
    """What a program reads in place: a texture, or with the target SHADER_STORAGE_BUFFER a storage block."""

    name: str
    target: int
    shadow: bool = False


class TextureLookup(NamedTuple):
    sampler: int  # an index into `Program.samplers`
    sampling: Sampling
    # Registers or UNUSED: coordinate (3), reference, lod, ddx (3), ddy (3), and the cube of an array or the sample.
    operands: tuple[int, ...]
    offset: tuple[int, ...]
    component: int  # that is gathered; else 0 or LONE_COMPONENT
    mask: int  # the register that says which lanes ask
    in_helpers: bool  # a derivative is taken of the result, so helper pixels need it too
    results: tuple[int, ...]


class Emission(NamedTuple):
    """What a geometry program makes. Its outputs name columns of an emitted vertex, in place of registers."""

    input_vertices: int  # of one primitive, with those that are only adjacent
    output_vertices: int  # of one primitive of its strips
    most_vertices: int
    invocations: int = 1
    columns: int = 0


def vertex_port(vertex: int, port: str) -> str:
    """A geometry program's name for an output of one of its vertices."""
    return f"{vertex}:{port}"


def column_group(number: int) -> str:
    """The attribute that holds four columns of emitted vertices."""
    return f"columns {number}"


class Program:
    """Code in three parts: `constants` runs once, `prologue` when the uniforms change, and `body` for each batch."""

    def __init__(self) -> None:
        self.constants = array("i")
        self.prologue = array("i")
        self.body = array("i")
        self.register_count = 0
        self.inputs: dict[str, Port] = {}
        self.outputs: dict[str, Port] = {}
        self.uniforms: list[Uniform] = []
        self.uniform_words = 0
        self.samplers: list[Sampler] = []
        self.lookups: list[TextureLookup] = []
        self.discards = False
        self.needs_derivatives = False
        self.reads_storage = False
        self.reads_draw_parameters = False
        self.per_sample = False  # it asks to be run for each sample
        self.early_tests = False  # the stencil and depth are tested and written before it can discard
        self.emission: Emission | None = None
        self.loop_limit = 0

"""How the pipeline is wired to a pair of programs: which register feeds which."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from stenciltrace.errors import TraceError
from stenciltrace.pipeline.codes import MAX_DRAW_BUFFERS, MAX_FEEDS, MAX_VARYINGS, Interpolation
from stenciltrace.pipeline.ops import INSTRUCTION_WORDS
from stenciltrace.pipeline.program import AT_CENTRE, Port, Program

# A conventional attribute goes by its GLSL name, and a generic one by its index.
Slot: TypeAlias = str | int
Registers: TypeAlias = tuple[int, ...]

EDGE_FLAG = "edge flag"
NONE = -1

_COLOR_SOURCES = {
    "gl_Color": ("gl_FrontColor", "gl_BackColor"),
    "gl_SecondaryColor": ("gl_FrontSecondaryColor", "gl_BackSecondaryColor"),
}
_MADE_BY_THE_PIPELINE = (
    *("gl_VertexID", "gl_InstanceID", "gl_FragCoord", "gl_FrontFacing", "gl_PrimitiveID"),
    *("gl_SampleID", "gl_SamplePosition", "gl_SampleMaskIn[0]"),
)


class Wiring(NamedTuple):
    """The state that bears on how programs are joined."""

    flat_colors: bool = False
    two_sided_colors: bool = False
    clip_planes: tuple[int, ...] = ()
    sprite_units: tuple[int, ...] = ()  # texture units whose coordinates a point sprite replaces
    program_point_size: bool = False


class Varying(NamedTuple):
    """One component of a fragment input."""

    register: int
    sources: tuple[int, int]  # by face: its place among a vertex's exports, or NONE
    fallback: float  # its value where there is no source
    interpolation: Interpolation
    sprite_component: int  # which of (s, t, 0, 1) a point sprite puts here, or NONE
    at_centroid: bool


def _registers(ports: Mapping[str, Port], name: str, size: int = 4) -> Registers:
    found = ports[name].registers if name in ports else ()
    return (*found, *(NONE,) * size)[:size]


def _is_fixed(program: Program, register: int) -> bool:
    """Whether it has its value before the program's body runs, and keeps it."""
    ports = [*(port.registers for port in program.inputs.values()), *(lookup.results for lookup in program.lookups)]
    is_written = register in program.body[1::INSTRUCTION_WORDS] or any(register in port for port in ports)
    return register != NONE and not is_written


class Linkage:
    """`slots` gives the attribute for each vertex input that is not fed by the conventional one of its own name."""

    def __init__(self, vertex: Program, fragment: Program, wiring: Wiring, slots: Mapping[str, Slot] | None = None):
        self.vertex, self.fragment, self.wiring = vertex, fragment, wiring
        self.feeds = [
            ((slots or {}).get(name, name), _registers(vertex.inputs, name), port.is_integer)
            for name, port in vertex.inputs.items()
            if name not in _MADE_BY_THE_PIPELINE
        ]
        [self.vertex_id] = _registers(vertex.inputs, "gl_VertexID", 1)
        [self.instance_id] = _registers(vertex.inputs, "gl_InstanceID", 1)
        self.position = _registers(vertex.outputs, "gl_Position")
        [self.point_size] = _registers(vertex.outputs if wiring.program_point_size else {}, "gl_PointSize", 1)

        # What each vertex keeps: its clip distances first, then the varyings.
        distances = (_registers(vertex.outputs, f"gl_ClipDistance[{plane}]", 1)[0] for plane in wiring.clip_planes)
        self.exports = [register for register in distances if register != NONE]
        self.clip_distances = len(self.exports)
        self.varyings = [
            self._varying(name, port, component)
            for name, port in fragment.inputs.items()
            for component, register in enumerate(port.registers)
            if register != NONE and name not in _MADE_BY_THE_PIPELINE
        ]
        if len(self.varyings) > MAX_VARYINGS or len(self.feeds) > MAX_FEEDS:
            raise TraceError(f"a program may have {MAX_FEEDS} attributes and {MAX_VARYINGS} varying components")

        self.frag_coord = _registers(fragment.inputs, "gl_FragCoord")
        [self.front_facing] = _registers(fragment.inputs, "gl_FrontFacing", 1)
        [self.primitive_id] = _registers(fragment.inputs, "gl_PrimitiveID", 1)
        self.colors = [
            _registers(fragment.outputs, "gl_FragColor" if "gl_FragColor" in fragment.outputs else f"gl_FragData[{n}]")
            for n in range(MAX_DRAW_BUFFERS)
        ]
        self.alpha_is_fixed = _is_fixed(fragment, self.colors[0][3])
        self.second_color = _registers(fragment.outputs, "gl_SecondaryFragData[0]")
        [self.sample_id] = _registers(fragment.inputs, "gl_SampleID", 1)
        self.sample_position = _registers(fragment.inputs, "gl_SamplePosition", 2)
        [self.sample_mask_in] = _registers(fragment.inputs, "gl_SampleMaskIn[0]", 1)
        [self.sample_mask] = _registers(fragment.outputs, "gl_SampleMask[0]", 1)
        [self.frag_depth] = _registers(fragment.outputs, "gl_FragDepth", 1)
        [self.stencil_ref] = _registers(fragment.outputs, "gl_FragStencilRefARB", 1)

    def _varying(self, name: str, port: Port, place: int) -> Varying:
        component = place % AT_CENTRE
        front_name, back_name = _COLOR_SOURCES.get(name, (name, name))
        front = self._export(front_name, component)
        has_back = self.wiring.two_sided_colors and back_name in self.vertex.outputs
        back = self._export(back_name, component) if has_back else front
        flat = port.is_integer or (name in _COLOR_SOURCES and self.wiring.flat_colors and not port.interpolation)
        interpolation = Interpolation.FLAT if flat else Interpolation[(port.interpolation or "smooth").upper()]
        replaced = name == "gl_PointCoord" or name in [f"gl_TexCoord[{unit}]" for unit in self.wiring.sprite_units]
        fallback = float(component == 3 and not port.is_integer)
        sprite_component = component if replaced else NONE
        at_centroid = port.location == "centroid" and place < AT_CENTRE and interpolation != Interpolation.FLAT
        return Varying(port.registers[place], (front, back), fallback, interpolation, sprite_component, at_centroid)

    def _export(self, name: str, component: int) -> int:
        register = _registers(self.vertex.outputs, name)[component]
        if register == NONE:
            return NONE
        if register not in self.exports:
            self.exports.append(register)
        return self.exports.index(register)

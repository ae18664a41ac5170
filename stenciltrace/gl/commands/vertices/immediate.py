"""Begin and End, vertices, and the current attributes (OpenGL 2.1, sections 2.6, 2.7 and 2.10)."""

from typing import Annotated, Any, TypeAlias

from stenciltrace.gl.base.errors import invalid_enum, invalid_operation, invalid_value
from stenciltrace.gl.context import TEXTURE_COORDINATE_SLOTS, Context
from stenciltrace.gl.dispatch.arguments import BeginMode, Fraction, Values, unsigned
from stenciltrace.gl.dispatch.declarations import Role, command
from stenciltrace.gl.objects.batch import begin_batch, set_attribute
from stenciltrace.pipeline.codes import MAX_ATTRIBUTES
from stenciltrace.pipeline.linkage import EDGE_FLAG
from stenciltrace.registry import GL, enum_name


def _coordinate_unit(texture: Any) -> int:
    if not 0 <= (unit := unsigned(texture) - GL.TEXTURE0) < len(TEXTURE_COORDINATE_SLOTS):
        raise invalid_enum(f"{enum_name(unsigned(texture))} is not a texture unit with coordinates")
    return unit


def _attribute_index(index: Any) -> int:
    if (number := unsigned(index)) >= MAX_ATTRIBUTES:
        raise invalid_value(f"there is no attribute {index}")
    return number


CoordinateUnit: TypeAlias = Annotated[int, _coordinate_unit]
AttributeIndex: TypeAlias = Annotated[int, _attribute_index]


@command("Begin")
def begin(gl: Context, mode: BeginMode) -> None:
    begin_batch(gl, mode)


@command("End", role=Role.ANYWHERE)
def end(gl: Context) -> None:
    batch, gl.batch = gl.batch, None
    if batch is None:
        raise invalid_operation("there is no glBegin before it")
    gl.submitter.draw_batch(gl, batch)


@command("Vertex{2,3,4}{s,i,f,d}{,v}", role=Role.POSITION)
def vertex(gl: Context, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    if gl.batch is not None:
        gl.batch.add((x, y, z, w))
    else:
        gl.session.say("warning", "a vertex outside glBegin and glEnd draws nothing", "gl-error")


@command("Rect{s,i,f,d}")
def rect(gl: Context, x1: float, y1: float, x2: float, y2: float) -> None:
    begin_batch(gl, GL.POLYGON, ((x1, y1), (x2, y1), (x2, y2), (x1, y2)))
    end(gl)


@command("Rect{s,i,f,d}v")
def rect_between(gl: Context, v1: Values, v2: Values) -> None:
    rect(gl, *v1.floats(2), *v2.floats(2))


@command("Color{3,4}{b,s,i,f,d,ub,us,ui,x}{,v}", role=Role.ATTRIBUTE)
def color(gl: Context, red: Fraction, green: Fraction, blue: Fraction, alpha: Fraction = 1.0) -> None:
    set_attribute(gl, "gl_Color", (red, green, blue, alpha))


@command("SecondaryColor{3}{b,s,i,f,d,ub,us,ui}{,v}", role=Role.ATTRIBUTE)
def secondary_color(gl: Context, red: Fraction, green: Fraction, blue: Fraction) -> None:
    set_attribute(gl, "gl_SecondaryColor", (red, green, blue, 1.0))


@command("Normal{3}{b,s,i,f,d,x}{,v}", role=Role.ATTRIBUTE)
def normal(gl: Context, x: Fraction, y: Fraction, z: Fraction) -> None:
    set_attribute(gl, "gl_Normal", (x, y, z, 1.0))


@command("TexCoord{1,2,3,4}{s,i,f,d}{,v}", role=Role.ATTRIBUTE)
def tex_coord(gl: Context, s: float, t: float = 0.0, r: float = 0.0, q: float = 1.0) -> None:
    set_attribute(gl, "gl_MultiTexCoord0", (s, t, r, q))


@command("MultiTexCoord{1,2,3,4}{s,i,f,d,x}{,v}", role=Role.ATTRIBUTE)
def multi_tex_coord(
    gl: Context, unit: CoordinateUnit, s: float, t: float = 0.0, r: float = 0.0, q: float = 1.0
) -> None:
    set_attribute(gl, TEXTURE_COORDINATE_SLOTS[unit], (s, t, r, q))


@command("FogCoord{f,d}{,v}", role=Role.ATTRIBUTE)
def fog_coord(gl: Context, coord: float) -> None:
    set_attribute(gl, "gl_FogCoord", (coord, 0.0, 0.0, 1.0))


@command("EdgeFlag{,v}", role=Role.ATTRIBUTE)
def edge_flag(gl: Context, flag: bool) -> None:
    set_attribute(gl, EDGE_FLAG, (float(flag), 0.0, 0.0, 1.0))


@command(
    "VertexAttrib{1,2,3,4}{b,s,i,f,d,ub,us,ui}{,v}", "VertexAttribI{1,2,3,4}{b,s,i,ub,us,ui}{,v}", role=Role.VERTEX
)
def vertex_attrib(gl: Context, index: AttributeIndex, x: float, y: float = 0.0, z: float = 0.0, w: float = 1.0) -> None:
    if index == 0 and gl.batch is not None:
        vertex(gl, x, y, z, w)
    else:
        set_attribute(gl, index, (x, y, z, w))


@command("VertexAttrib{4}N{b,s,i,ub,us,ui}{,v}", role=Role.VERTEX)
def normalized_vertex_attrib(
    gl: Context, index: AttributeIndex, x: Fraction, y: Fraction, z: Fraction, w: Fraction
) -> None:
    vertex_attrib(gl, index, x, y, z, w)

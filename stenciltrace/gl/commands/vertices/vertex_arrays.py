"""Pointing at vertex arrays, and enabling them (OpenGL 2.1, section 2.8)."""

from typing import Annotated, Any, TypeAlias

from stenciltrace.gl.base.enums import DTYPES, OneOf
from stenciltrace.gl.base.errors import MissingData, invalid_value
from stenciltrace.gl.commands.vertices.immediate import AttributeIndex, CoordinateUnit
from stenciltrace.gl.context import TEXTURE_COORDINATE_SLOTS, Context
from stenciltrace.gl.dispatch.arguments import Size, UInt, bytes_in, offset_in
from stenciltrace.gl.dispatch.declarations import command
from stenciltrace.gl.dispatch.forwarding import forward
from stenciltrace.gl.objects.vertex_arrays import ArrayBinding, ArrayFormat
from stenciltrace.pipeline.draw import new_record
from stenciltrace.pipeline.linkage import EDGE_FLAG, Slot
from stenciltrace.registry import ENUMS, GL

ComponentType: TypeAlias = Annotated[
    int,
    OneOf(
        "a component type",
        "BYTE UNSIGNED_BYTE SHORT UNSIGNED_SHORT INT UNSIGNED_INT HALF_FLOAT HALF_FLOAT_OES FLOAT DOUBLE FIXED "
        "INT_2_10_10_10_REV UNSIGNED_INT_2_10_10_10_REV UNSIGNED_INT_10F_11F_11F_REV",
    ),
]
_SLOTS = {
    GL.VERTEX_ARRAY: "gl_Vertex",
    GL.NORMAL_ARRAY: "gl_Normal",
    GL.COLOR_ARRAY: "gl_Color",
    GL.SECONDARY_COLOR_ARRAY: "gl_SecondaryColor",
    GL.FOG_COORD_ARRAY: "gl_FogCoord",
    GL.EDGE_FLAG_ARRAY: EDGE_FLAG,
    GL.POINT_SIZE_ARRAY_OES: "point size",
}
_OPTIONS = {GL.POINT_SIZE_ARRAY_OES: "point_size_array", GL.PRIMITIVE_RESTART_NV: "restart"}
ArrayName: TypeAlias = Annotated[
    int,
    OneOf(
        "a vertex array",
        "VERTEX_ARRAY NORMAL_ARRAY COLOR_ARRAY SECONDARY_COLOR_ARRAY FOG_COORD_ARRAY EDGE_FLAG_ARRAY "
        "TEXTURE_COORD_ARRAY INDEX_ARRAY POINT_SIZE_ARRAY_OES PRIMITIVE_RESTART_NV",
    ),
]
_ELEMENT_BYTES = {  # the others are packed
    (size, kind): min(size, 4) * int(dtype[1]) for size in (1, 2, 3, 4, GL.BGRA) for kind, dtype in DTYPES.items()
}
_INTERLEAVED = (
    "V2F V3F C4UB_V2F C4UB_V3F C3F_V3F N3F_V3F C4F_N3F_V3F T2F_V3F T4F_V4F T2F_C4UB_V3F T2F_C3F_V3F T2F_N3F_V3F "
    "T2F_C4F_N3F_V3F T4F_C4F_N3F_V4F"
)


def array_format_of(size: int, kind: int, normalized: bool, offset: int = 0) -> ArrayFormat:
    if not 1 <= size <= 4 and size != GL.BGRA:
        raise invalid_value(f"an attribute cannot have {size} components")
    return new_record(ArrayFormat, (size, GL.HALF_FLOAT if kind == GL.HALF_FLOAT_OES else kind, normalized, offset))


def _element_bytes(layout: ArrayFormat) -> int:
    return _ELEMENT_BYTES.get(layout[:2], 4)


def _point(gl: Context, slot: Slot, layout: ArrayFormat, stride: int, pointer: Any) -> None:
    """An array with no data is no fault until something is drawn from it."""
    stride = stride or _element_bytes(layout)
    if type(pointer) is bytes:
        binding = new_record(ArrayBinding, (pointer, 0, stride, gl.journal.call.fake))
    elif (buffer := gl.buffer_bindings.get(GL.ARRAY_BUFFER)) and (offset := offset_in(pointer)) is not None:
        binding = new_record(ArrayBinding, (buffer, offset, stride, False))
    else:
        try:
            binding = ArrayBinding(bytes_in(pointer, "a vertex array", layout.type), 0, stride, gl.call.fake)
        except MissingData as missing:
            binding = ArrayBinding(missing, 0, stride)
    arrays = gl.vertex_array
    arrays.formats[slot], arrays.bindings[slot] = layout, binding
    arrays.binding_of.pop(slot, None)


def _slot_of(gl: Context, array: int) -> Slot | None:
    return TEXTURE_COORDINATE_SLOTS[gl.client_texture] if array == GL.TEXTURE_COORD_ARRAY else _SLOTS.get(array)


@command("VertexPointer", listed=False)
def vertex_pointer(gl: Context, size: int, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "gl_Vertex", array_format_of(size, kind, False), stride, pointer)


@command("NormalPointer", listed=False)
def normal_pointer(gl: Context, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "gl_Normal", array_format_of(3, kind, True), stride, pointer)


@command("ColorPointer", listed=False)
def color_pointer(gl: Context, size: int, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "gl_Color", array_format_of(size, kind, True), stride, pointer)


@command("SecondaryColorPointer", listed=False)
def secondary_color_pointer(gl: Context, size: int, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "gl_SecondaryColor", array_format_of(size, kind, True), stride, pointer)


@command("FogCoordPointer", listed=False)
def fog_coord_pointer(gl: Context, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "gl_FogCoord", array_format_of(1, kind, False), stride, pointer)


@command("TexCoordPointer", listed=False)
def tex_coord_pointer(gl: Context, size: int, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, TEXTURE_COORDINATE_SLOTS[gl.client_texture], array_format_of(size, kind, False), stride, pointer)


@command("EdgeFlagPointer", listed=False)
def edge_flag_pointer(gl: Context, stride: Size, pointer: Any) -> None:
    _point(gl, EDGE_FLAG, array_format_of(1, GL.UNSIGNED_BYTE, False), stride, pointer)


@command("PointSizePointerOES", listed=False)
def point_size_pointer(gl: Context, kind: ComponentType, stride: Size, pointer: Any) -> None:
    _point(gl, "point size", array_format_of(1, kind, False), stride, pointer)


# EXT_vertex_array's calls have a count, which is only a hint, before the pointer.
@command(
    "VertexPointerEXT", "ColorPointerEXT", "TexCoordPointerEXT", "NormalPointerEXT", "EdgeFlagPointerEXT", listed=False
)
def counted_pointer(gl: Context) -> None:
    forward(gl, gl.call.name.removesuffix("EXT"), *gl.call.args[:-2], *gl.call.args[-1:])


@command("VertexAttribPointer", listed=False)
def vertex_attrib_pointer(
    gl: Context, index: AttributeIndex, size: int, kind: ComponentType, normalized: bool, stride: Size, pointer: Any
) -> None:
    _point(gl, index, array_format_of(size, kind, normalized), stride, pointer)


@command("VertexAttribIPointer", listed=False)
def vertex_attrib_i_pointer(
    gl: Context, index: AttributeIndex, size: int, kind: ComponentType, stride: Size, pointer: Any
) -> None:
    _point(gl, index, array_format_of(size, kind, False), stride, pointer)


@command("InterleavedArrays", listed=False)
def interleaved_arrays(
    gl: Context, layout: Annotated[int, OneOf("an interleaved format", _INTERLEAVED)], stride: Size, pointer: Any
) -> None:
    """The format's name spells it out: T2F is two floats of texture coordinates."""
    slots = {"T": TEXTURE_COORDINATE_SLOTS[gl.client_texture], "C": "gl_Color", "N": "gl_Normal", "V": "gl_Vertex"}
    name = next(name for name in _INTERLEAVED.split() if ENUMS[name] == layout)
    formats, offset = {}, 0
    for part in name.split("_"):
        kind = GL.FLOAT if part[2] == "F" else GL.UNSIGNED_BYTE
        formats[slots[part[0]]] = array_format_of(int(part[1]), kind, kind != GL.FLOAT, offset)
        offset += _element_bytes(formats[slots[part[0]]])
    gl.vertex_array.enabled -= {*slots.values(), *_SLOTS.values()}
    for slot, array_format in formats.items():
        _point(gl, slot, array_format, stride or offset, pointer)
        gl.vertex_array.enabled.add(slot)


@command("ClientActiveTexture", listed=False)
def client_active_texture(gl: Context, unit: CoordinateUnit) -> None:
    gl.client_texture = unit


@command("EnableClientState", listed=False)
def enable_client_state(gl: Context, array: ArrayName) -> None:
    if array in _OPTIONS:
        setattr(gl.vertex_options, _OPTIONS[array], True)
    if slot := _slot_of(gl, array):
        gl.vertex_array.enabled.add(slot)


@command("DisableClientState", listed=False)
def disable_client_state(gl: Context, array: UInt) -> None:
    if array in _OPTIONS:
        setattr(gl.vertex_options, _OPTIONS[array], False)
    gl.vertex_array.enabled.discard(_slot_of(gl, array))


@command("EnableVertexAttribArray", listed=False)
def enable_vertex_attrib_array(gl: Context, index: AttributeIndex) -> None:
    gl.vertex_array.enabled.add(index)


@command("DisableVertexAttribArray", listed=False)
def disable_vertex_attrib_array(gl: Context, index: AttributeIndex) -> None:
    gl.vertex_array.enabled.discard(index)

"""The functions that evaluate an input elsewhere in its pixel: section 8.14.2 of GLSL 4.60.

An input times 1/w is linear in window coordinates, and so is 1/w. So their derivatives carry them to any place.
"""

from stenciltrace.pipeline.ops import Op
from stenciltrace.pipeline.program import MOST_SAMPLES, SAMPLE_TABLE, Interpolation
from stenciltrace.shader.builder import Builder
from stenciltrace.shader.errors import ShaderError
from stenciltrace.shader.glsl.bit_functions import call_bit_function
from stenciltrace.shader.glsl.conversions import convert, converts
from stenciltrace.shader.glsl.datatypes import INT, TYPES
from stenciltrace.shader.glsl.packing import with_integer
from stenciltrace.shader.glsl.references import Operand
from stenciltrace.shader.glsl.scalar_functions import derivative
from stenciltrace.shader.values import Value
from stenciltrace.shader.vectors import Vector

INTERPOLATION_FUNCTIONS = ("interpolateAtCentroid", "interpolateAtSample", "interpolateAtOffset")


def sample_count(code: Builder) -> Value:
    return code.uniform_scalar("gl_NumSamples").apply(Op.FLOAT_TO_INT)


def _sample_position(code: Builder, sample: Value) -> Vector:
    shift = with_integer(sample, Op.INT_MULTIPLY, 2)
    return Vector(code.uniform_word(SAMPLE_TABLE, 2 * MOST_SAMPLES, axis, shift) for axis in range(2))


def _centroid(code: Builder) -> Vector:
    """The centre of a pixel that is wholly covered; otherwise its first covered sample."""
    covered = Operand(INT, code.input("gl_SampleMaskIn[0]", 1, "flat", is_integer=True))
    first, count = (call_bit_function(name, [covered]) for name in ("findLSB", "bitCount"))
    assert first and count
    is_whole = count.values[0].apply(Op.INT_EQUAL, sample_count(code))
    return Vector(is_whole.select(0.5, along) for along in _sample_position(code, first.values[0]))


def _interpolation_of(code: Builder, name: str, value: Value) -> Interpolation:
    while value.op is Op.SELECT:  # an element of an array, chosen as the program runs
        value = value.operands[-1]
    for port in code.inputs.values():
        if any(value is known for known in port.values):
            return port.interpolation
    raise ShaderError(f"the first argument of {name} must be an input of the shader")


def _not_at_centroid(code: Builder, value: Value) -> Value:
    if value.op is Op.SELECT:
        condition, *choices = value.operands
        return condition.select(*(_not_at_centroid(code, each) for each in choices))
    for name, port in code.inputs.items():
        for component, known in enumerate(port.values if port.location == "centroid" else ()):
            if value is known:
                return code.at_centre(name, component)
    return value


def _carried(value: Value, step: Vector) -> Value:
    return value + derivative(Op.DDX)(value) * step[0] + derivative(Op.DDY)(value) * step[1]


def call_interpolation_function(code: Builder, name: str, arguments: list[Operand]) -> Operand | None:
    match name, arguments:
        case "interpolateAtCentroid", [interpolant]:
            place = _centroid(code)
        case "interpolateAtSample", [interpolant, sample] if sample.type == INT:
            place = _sample_position(code, sample.values[0])
        case "interpolateAtOffset", [interpolant, offset] if converts(offset.type, TYPES["vec2"]):
            place = convert(offset, TYPES["vec2"]).vector + 0.5
        case _:
            return None
    if interpolant.type.base != "float":
        return None
    interpolation = _interpolation_of(code, name, interpolant.values[0])
    if interpolation == "flat":
        return interpolant
    step = place - code.input("gl_SamplePosition", 2)
    weight = code.number(1.0) if interpolation == "noperspective" else code.input("gl_FragCoord")[3]
    values = [_not_at_centroid(code, value) for value in interpolant.values]
    return Operand(interpolant.type, [_carried(x * weight, step) / _carried(weight, step) for x in values])

"""What is bound to the texture units, and what a draw needs to know of it."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from stenciltrace.gl.base.errors import invalid_value
from stenciltrace.gl.context import Context
from stenciltrace.gl.state.geometry import MAX_TEXTURE_UNITS
from stenciltrace.gl.state.images import TARGET_FIELDS, TextureBindings, TextureEnvironment
from stenciltrace.pipeline.draw import Vector, new_record
from stenciltrace.pipeline.program import Sampler
from stenciltrace.registry import GL
from stenciltrace.shader.fixed import Combiner, TextureUnit

if TYPE_CHECKING:
    from stenciltrace.gl.objects.textures import Sampled, Texture

_INCOMPLETE = SimpleNamespace(address=0, keys=())
_CUBES = (GL.TEXTURE_CUBE_MAP, GL.TEXTURE_CUBE_MAP_ARRAY)
_BY_PRECEDENCE = (GL.TEXTURE_CUBE_MAP, GL.TEXTURE_3D, GL.TEXTURE_RECTANGLE, GL.TEXTURE_2D, GL.TEXTURE_1D)
_UNUSED_COMBINER = Combiner()


def texture_on(gl: Context, unit: int, target: int) -> "Texture | None":
    """None where it is the default texture, and nothing has been done to that."""
    bindings = gl.texture_bindings.get(unit)
    texture = gl.shared.textures.get(bindings.values[TARGET_FIELDS[target]]) if bindings else None
    return texture if texture and texture.target == target else gl.default_textures.get(target)


def unit_bindings(gl: Context, unit: int) -> TextureBindings:
    if unit not in gl.texture_bindings:
        if unit >= MAX_TEXTURE_UNITS:
            raise invalid_value(f"there is no texture unit {unit}")
        gl.texture_bindings[unit] = TextureBindings(gl.records, unit=unit)
    return gl.texture_bindings[unit]


@cache
def _texture_class() -> type["Texture"]:
    from stenciltrace.gl.objects.textures import Texture  # many traces have none

    return Texture


def new_texture(gl: Context, name: int, target: int) -> "Texture":
    return _texture_class()(name, target, GL.RED if gl.profile == "core" else GL.LUMINANCE)


def active_texture_of(gl: Context, target: int) -> "Texture":
    """The texture that calls with this target act on."""
    if texture := texture_on(gl, gl.active_texture.number, target):
        return texture
    return gl.default_textures.setdefault(target, new_texture(gl, 0, target))


def _sampled(gl: Context, unit: int, target: int, may_compare: bool = True) -> "Sampled | None":
    if not (texture := texture_on(gl, unit, target)):
        return None
    if texture.buffer_texels:
        texture.follow_buffer(gl.session.budget, gl.journal)
    filtering = texture.filtering
    if bindings := gl.texture_bindings.get(unit):
        if bindings.sampler:
            filtering = gl.shared.samplers.get(bindings.sampler, texture).filtering
        if bindings.lod_bias:
            filtering = filtering._replace(lod_bias=filtering.lod_bias + bindings.lod_bias)
    if target in _CUBES and (gl.cube_maps.seamless or gl.profile == "es2"):
        filtering = filtering._replace(seamless=True)
    if not may_compare and filtering.compare_mode:
        filtering = filtering._replace(compare_mode=GL.NONE)
    return texture.sampled(filtering)


def _unit_key(unit: int, target: int, sampled: "Sampled", state: TextureEnvironment) -> TextureUnit:
    _, base_format, shadow, needs_lod = sampled
    rgb = alpha = _UNUSED_COMBINER
    if state.mode == GL.COMBINE:
        rgb = Combiner(state.function_rgb, state.sources_rgb, state.operands_rgb, state.scale_rgb)
        alpha = Combiner(state.function_alpha, state.sources_alpha, state.operands_alpha, state.scale_alpha)
    return new_record(TextureUnit, (unit, target, base_format, state.mode, rgb, alpha, shadow, needs_lod, True, False))


def enabled_units(gl: Context) -> tuple[TextureUnit, ...]:
    """The units that fixed-function texturing applies."""
    keys = []
    for unit, state in enumerate(gl.texture_environments):
        if state.two_d or state.one_d or state.rectangle or state.three_d or state.cube_map:
            switches = (state.cube_map, state.three_d, state.rectangle, state.two_d, state.one_d)
            for target in compress(_BY_PRECEDENCE, switches):
                if sampled := _sampled(gl, unit, target):
                    keys.append(_unit_key(unit, target, sampled, state))
                    break
    return tuple(keys)


def sprite_units(gl: Context) -> tuple[int, ...]:
    """The units with COORD_REPLACE."""
    return gl.sprite_coordinates.units


def environment_color(gl: Context, unit: int) -> Vector:
    return gl.texture_environments[unit].color


def bind_samplers(gl: Context, samplers: Sequence[Sampler], units: Sequence[int]) -> tuple[Any, ...]:
    """For each sampler, reading from its unit: an object whose `address` is what `sample_texture` takes."""
    found = []
    for index, (_, target, shadow) in enumerate(samplers):
        sampled = _sampled(gl, units[index], target, shadow) if target in TARGET_FIELDS else None
        found.append(sampled.bound if sampled else _INCOMPLETE)
    return tuple(found)


def parameters_restorer(gl: Context) -> Callable[[], None]:
    """For PushAttrib, which saves the parameters of the textures that are bound."""
    bound = {texture_on(gl, unit, target) for unit in gl.texture_bindings for target in TARGET_FIELDS}
    saved = [(texture, texture.filtering, texture.parameters) for texture in bound if texture]

    def restore() -> None:
        for texture, filtering, parameters in saved:
            if (texture.filtering, texture.parameters) != (filtering, parameters):
                texture.filtering, texture.parameters = filtering, parameters
                texture.changed(gl.journal)

    return restore


def up_to_date(gl: Context, textures: tuple[Any, ...]) -> tuple[Any, ...]:
    """For a program that is to read them at once, and not as part of a draw."""
    gl.session.backlog.settle(tuple([key for texture in textures for key in getattr(texture, "keys", ())]))
    return textures

"""Binding and deleting textures and sampler objects (OpenGL 3.3, sections 3.8.1 and 3.8.2)."""

from typing import Annotated, TypeAlias

from stenciltrace.gl.base.enums import OneOf
from stenciltrace.gl.base.errors import GLError, invalid_operation
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.arguments import Names, Size, UInt
from stenciltrace.gl.dispatch.counted import first_of
from stenciltrace.gl.dispatch.declarations import command
from stenciltrace.gl.drawing.texture_units import new_texture, unit_bindings
from stenciltrace.gl.objects.textures import SamplerObject, Texture
from stenciltrace.gl.state.geometry import MAX_TEXTURE_UNITS
from stenciltrace.gl.state.images import TARGET_FIELDS
from stenciltrace.registry import enum_name

TEXTURE_TARGETS = OneOf(
    "a texture target",
    "TEXTURE_1D TEXTURE_2D TEXTURE_3D TEXTURE_RECTANGLE TEXTURE_CUBE_MAP TEXTURE_1D_ARRAY TEXTURE_2D_ARRAY "
    "TEXTURE_BUFFER TEXTURE_2D_MULTISAMPLE TEXTURE_2D_MULTISAMPLE_ARRAY TEXTURE_CUBE_MAP_ARRAY",
)
TextureTarget: TypeAlias = Annotated[int, TEXTURE_TARGETS]


def sampler_named(gl: Context, name: int) -> SamplerObject:
    if not name:
        raise invalid_operation("0 is not the name of a sampler object")
    if name not in gl.shared.samplers:
        gl.shared.samplers[name] = SamplerObject()
    return gl.shared.samplers[name]


@command("GenTextures", "GenSamplers", "CreateSamplers", "GenFramebuffers", "GenRenderbuffers", listed=False)
def gen_objects(gl: Context, count: Size) -> None:
    """An object is made when it is first used."""


def texture_named(gl: Context, name: int, target: int) -> Texture:
    """Made if need be, as when a name is first bound."""
    if not (texture := gl.shared.textures.get(name)):
        texture = gl.shared.textures[name] = new_texture(gl, name, target)
    if texture.target != target:
        raise invalid_operation(f"texture {name} was first bound to {enum_name(texture.target)}")
    return texture


def existing_texture(gl: Context, name: int) -> Texture:
    if texture := gl.shared.textures.get(name):
        return texture
    raise invalid_operation(f"there is no texture {name}", "glGenTextures only reserves a name; use glCreateTextures")


@command("CreateTextures", listed=False)
def create_textures(gl: Context, target: TextureTarget, count: Size, textures: Names) -> None:
    for name in filter(None, textures[:count]):
        texture_named(gl, name, target)


@command("BindTexture")
def bind_texture(gl: Context, target: TextureTarget, texture: UInt) -> None:
    known, field = gl.shared.textures.get(texture), TARGET_FIELDS[target]
    if texture and (known is None or known.target != target):
        texture_named(gl, texture, target)
    bindings = unit_bindings(gl, gl.active_texture.number)
    if known is None or bindings.values[field] != texture:
        setattr(bindings, field, texture)


@command("BindTextureUnit")
def bind_texture_unit(gl: Context, unit: UInt, texture: UInt) -> None:
    """0 unbinds every target."""
    bindings = unit_bindings(gl, unit)
    for field in [TARGET_FIELDS[existing_texture(gl, texture).target]] if texture else TARGET_FIELDS.values():
        if getattr(bindings, field) != texture:
            setattr(bindings, field, texture)


@command("BindTextures", "BindSamplers", listed=False)
def bind_many(gl: Context, first: UInt, count: Size, names: Names) -> None:
    """A bad name spoils only its own unit."""
    if first + count > MAX_TEXTURE_UNITS:
        raise invalid_operation(f"there are only {MAX_TEXTURE_UNITS} texture units")
    bind = bind_texture_unit if gl.call.name == "glBindTextures" else bind_sampler
    for unit, name in enumerate(first_of(names, count), first):
        try:
            bind(gl, unit, name)
        except GLError as error:
            gl.session.refuse(error)


@command("BindSampler")
def bind_sampler(gl: Context, unit: UInt, sampler: UInt) -> None:
    unit_bindings(gl, unit).sampler = sampler
    if sampler:
        sampler_named(gl, sampler)


def _unbind(gl: Context, attribute: str, name: int) -> None:
    for bindings in gl.texture_bindings.values():
        if getattr(bindings, attribute) == name:
            setattr(bindings, attribute, 0)


@command("DeleteTextures", listed=False)
def delete_textures(gl: Context, count: Size, textures: Names) -> None:
    for name in textures[:count]:
        if texture := gl.shared.textures.pop(name, None):
            _unbind(gl, TARGET_FIELDS[texture.target], name)
            for framebuffer in gl.bound_framebuffers():
                framebuffer.detach(texture, gl.journal)


@command("DeleteSamplers", listed=False)
def delete_samplers(gl: Context, count: Size, samplers: Names) -> None:
    for name in samplers[:count]:
        if gl.shared.samplers.pop(name, None):
            _unbind(gl, "sampler", name)

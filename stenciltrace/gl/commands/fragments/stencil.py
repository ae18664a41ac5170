"""The stencil test's state (OpenGL 2.1, section 4.1.5), with EXT_stencil_two_side and ATI_separate_stencil."""

from typing import Annotated, TypeAlias

from stenciltrace.gl.base.enums import OneOf
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.arguments import Compare, Faces, UInt
from stenciltrace.gl.dispatch.declarations import command
from stenciltrace.registry import GL

Operation: TypeAlias = Annotated[
    int, OneOf("a stencil operation", "KEEP ZERO REPLACE INCR DECR INVERT INCR_WRAP DECR_WRAP")
]
OneFace: TypeAlias = Annotated[int, OneOf("a single face", "FRONT BACK")]


@command("StencilFunc")
def stencil_func(gl: Context, func: Compare, ref: int, mask: UInt) -> None:
    for side in gl.stencil.active_sides():
        side.func, side.ref, side.value_mask = func, ref, mask


@command("StencilFuncSeparate")
def stencil_func_separate(gl: Context, face: Faces, func: Compare, ref: int, mask: UInt) -> None:
    for side in gl.stencil.sides(face):
        side.func, side.ref, side.value_mask = func, ref, mask


@command("StencilFuncSeparateATI")
def stencil_func_separate_ati(gl: Context, front_func: Compare, back_func: Compare, ref: int, mask: UInt) -> None:
    stencil_func_separate(gl, GL.FRONT, front_func, ref, mask)
    stencil_func_separate(gl, GL.BACK, back_func, ref, mask)


@command("StencilOp")
def stencil_op(gl: Context, sfail: Operation, dpfail: Operation, dppass: Operation) -> None:
    for side in gl.stencil.active_sides():
        side.fail, side.depth_fail, side.depth_pass = sfail, dpfail, dppass


@command("StencilOpSeparate")
def stencil_op_separate(gl: Context, face: Faces, sfail: Operation, dpfail: Operation, dppass: Operation) -> None:
    for side in gl.stencil.sides(face):
        side.fail, side.depth_fail, side.depth_pass = sfail, dpfail, dppass


@command("StencilMask")
def stencil_mask(gl: Context, mask: UInt) -> None:
    for side in gl.stencil.active_sides():
        side.write_mask = mask


@command("StencilMaskSeparate")
def stencil_mask_separate(gl: Context, face: Faces, mask: UInt) -> None:
    for side in gl.stencil.sides(face):
        side.write_mask = mask


@command("ActiveStencilFaceEXT")
def active_stencil_face(gl: Context, face: OneFace) -> None:
    gl.stencil.active_face = face

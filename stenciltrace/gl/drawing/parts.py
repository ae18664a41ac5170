"""From a context's state to the records that the pipeline reads. Compiled by Cython."""

from operator import add
from typing import Any

import cython
from cython.cimports.stenciltrace.tuples import new_record

from stenciltrace.gl.base.errors import invalid_operation
from stenciltrace.gl.base.numbers import clamp01
from stenciltrace.gl.context import Context
from stenciltrace.gl.state.fragment import EVERY_DRAW_BUFFER, StencilSide
from stenciltrace.pipeline.codes import Storage
from stenciltrace.pipeline.draw import Blend, ColorWrites, Multisampling, Raster, StencilFace, Tests
from stenciltrace.pipeline.image import Box, Target
from stenciltrace.pipeline.stencil import clamped
from stenciltrace.registry import GL

_LARGEST_COORDINATE = 2**30
_KEPT_FACES = 1024
_faces = cython.declare(dict, {})
_OF_SECOND_COLOR = frozenset((GL.SRC1_COLOR, GL.ONE_MINUS_SRC1_COLOR, GL.SRC1_ALPHA, GL.ONE_MINUS_SRC1_ALPHA))
_READS_STORED_ALPHA = frozenset((GL.DST_ALPHA, GL.ONE_MINUS_DST_ALPHA, GL.SRC_ALPHA_SATURATE))


def scissor_box(gl: Context, viewport: int = 0) -> Box | None:
    scissor = gl.scissor
    if scissor.enabled == scissor.exceptions >> viewport & 1:
        return None
    x, y, width, height = scissor.other_boxes[viewport - 1] if viewport and scissor.other_boxes else scissor.box
    return Box(x, y, min(x + width, _LARGEST_COORDINATE), min(y + height, _LARGEST_COORDINATE))


def _viewport_box(gl: Context, index: int) -> Any:
    state = gl.viewport
    if not state.other_boxes:
        return state.box
    x, y, width, height = state.other_boxes[index - 1] if index else map(add, state.box, state.fractions)
    return x, y, width, height


def _multisampling(gl: Context, target: Target) -> Multisampling | None:
    state = gl.multisample
    if not state.enabled or (samples := target.samples) == 1:
        return None
    mask = (1 << samples) - 1
    if state.coverage:
        covered = (1 << int(state.coverage_value * samples)) - 1
        mask &= ~covered if state.coverage_invert else covered
    if state.mask:
        mask &= state.mask_value
    has_alpha = not _draws_integers(target)
    shades_each = state.shading and state.least_shading * samples > 1
    return Multisampling(mask, state.alpha_to_coverage and has_alpha, state.alpha_to_one and has_alpha, shades_each)


def raster_of(gl: Context, target: Target, viewport: int = 0) -> Raster:
    polygon, line, point, depth_ranges = gl.polygon, gl.line, gl.point, gl.viewport.other_depth_ranges
    multisampling = _multisampling(gl, target)
    offsets = {GL.FILL: polygon.offset_fill, GL.LINE: polygon.offset_line, GL.POINT: polygon.offset_point}
    return Raster(
        viewport=_viewport_box(gl, viewport),
        depth_range=depth_ranges[viewport - 1] if viewport and depth_ranges else gl.viewport.depth_range,
        scissor=scissor_box(gl, viewport),
        depth_clamp=gl.transform.depth_clamp,
        front_is_ccw=polygon.front_face == GL.CCW,
        culled=(polygon.culling and polygon.cull_face != GL.BACK, polygon.culling and polygon.cull_face != GL.FRONT),
        polygon_mode=polygon.mode,
        offset_applies=(offsets[polygon.mode[0]], offsets[polygon.mode[1]]),
        offset=(polygon.offset_factor, polygon.offset_units, polygon.offset_clamp),
        polygon_stipple=gl.polygon_stipple.rows if polygon.stippled else None,
        line_width=line.width,
        smooth_lines=line.smooth and not multisampling,
        line_stipple=(line.stipple_factor, line.stipple_pattern) if line.stippled else (1, 0xFFFF),
        point_size=min(max(point.size, point.size_min), point.size_max),
        point_sprites=point.sprite or gl.profile in ("core", "es2"),
        smooth_points=point.smooth and not multisampling,
        sprite_origin_is_top=point.sprite_origin == GL.UPPER_LEFT,
        first_vertex_provokes=gl.lighting.provoking_vertex == GL.FIRST_VERTEX_CONVENTION,
        multisampling=multisampling,
        flips_y=gl.transform.clip_origin == GL.UPPER_LEFT,
        depth_from_zero=gl.transform.clip_depth_mode == GL.ZERO_TO_ONE,
    )


@cython.cfunc
def _stencil_face(side: StencilSide, largest: cython.longlong) -> Any:
    """Programs go round a few of these, and each waiting draw would keep its own."""
    values: dict[str, Any] = side.values
    value_mask: cython.longlong = values["value_mask"]
    write_mask: cython.longlong = values["write_mask"]
    func, ref, value_mask, write_mask = values["func"], values["ref"], value_mask & largest, write_mask & largest
    fail, depth_fail, depth_pass = values["fail"], values["depth_fail"], values["depth_pass"]
    key = (func, ref, largest << 32 | value_mask << 16 | write_mask, fail, depth_fail, depth_pass)
    if (face := _faces.get(key)) is None:
        if len(_faces) >= _KEPT_FACES:
            _faces.clear()
        operations = (fail, depth_fail, depth_pass)
        face = _faces[key] = StencilFace(func, clamped(ref, largest), value_mask, write_mask, operations)
    return face


def _draws_integers(target: Target) -> bool:
    first = target.colors[0] if target.colors else None
    return first is not None and first.image.storage >= Storage.INT


def tests_of(gl: Context, target: Target) -> Any:
    state, depth, alpha, stencil = gl.stencil, gl.depth, gl.alpha_test, None
    if state.enabled and target.stencil:
        largest: cython.longlong = (1 << cython.cast(cython.int, target.stencil.image.stencil_bits)) - 1
        front, back = state.in_force()
        stencil = _stencil_face(front, largest), _stencil_face(back, largest)
    tests_alpha = alpha.enabled and alpha.func != GL.ALWAYS and not _draws_integers(target)
    tests_depth = depth.enabled and target.depth is not None
    alpha_test = (alpha.func, alpha.ref) if tests_alpha else None
    return new_record(
        Tests, (alpha_test, stencil, depth.func if tests_depth else None, tests_depth and depth.write_mask)
    )


@cython.ccall
def converts_srgb(gl: Context, binding: str = "draw") -> bool:
    """Whether an sRGB buffer encodes and decodes. The window is one, as in Mesa, but in ES only when asked."""
    if gl.color.srgb:
        return True
    return gl.profile == "es2" and (getattr(gl.framebuffer_bindings, binding) != 0 or bool(gl.window.format.is_srgb))


def _check_blend(gl: Context, blend: Blend, index: int, target: Target) -> None:
    factors = (*blend.source, *blend.destination)
    if any(target.colors[1:]):
        if not _OF_SECOND_COLOR.isdisjoint(factors):
            raise invalid_operation("blending by a shader's second colour allows only one draw buffer")
        if blend.equations[0] >= GL.MULTIPLY:
            raise invalid_operation("an advanced blend equation allows only one draw buffer")
    if (surface := target.colors[index]) and surface.image.is_intensity and _READS_STORED_ALPHA & {*factors[::2]}:
        gl.session.unsupported("blending by the destination alpha of an intensity attachment")


def writes_of(gl: Context, target: Target) -> Any:
    color = gl.color
    srgb = converts_srgb(gl)
    if color.logic_op_enabled:
        return ColorWrites(color.write_masks, (), color.logic_op, srgb)
    blended = (EVERY_DRAW_BUFFER if color.blend else 0) ^ color.blend_exceptions
    if not blended:
        return new_record(ColorWrites, (color.write_masks, (), None, srgb))
    constant = tuple(map(clamp01, color.blend_color))
    blends: list[Blend | None] = [None] * len(target.colors)
    for index, (factors, (rgb, alpha)) in enumerate(zip(color.factors[: len(blends)], color.equations, strict=False)):
        if blended >> index & 1:
            blend = blends[index] = new_record(Blend, ((rgb, alpha), factors[::2], factors[1::2], constant))
            _check_blend(gl, blend, index, target)
    return new_record(ColorWrites, (color.write_masks, tuple(blends), None, srgb))

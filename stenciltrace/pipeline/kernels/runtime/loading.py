"""Copies the parts of a Python draw into the C records that the other kernels read."""

from typing import Any

import cython
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.stenciltrace.pipeline.kernels.common.records import Rows, SampleState, TargetState
from cython.cimports.stenciltrace.pipeline.kernels.fragment.records import (
    SHADE_FIRST,
    TESTS_FIRST,
    UNSHADED,
    StencilState,
    TestState,
    WriteState,
)
from cython.cimports.stenciltrace.pipeline.kernels.job import Job
from cython.cimports.stenciltrace.pipeline.kernels.raster.records import RasterState

from stenciltrace.pipeline.codes import MAX_DRAW_BUFFERS, MAX_LINE_WIDTH, SUBPIXELS
from stenciltrace.pipeline.kernels.common.addresses import address_of
from stenciltrace.pipeline.kernels.common.numbers import clamped
from stenciltrace.pipeline.kernels.fragment.advanced_blending import is_advanced
from stenciltrace.pipeline.kernels.fragment.blending import is_of_second
from stenciltrace.pipeline.kernels.fragment.samples import masks_samples
from stenciltrace.pipeline.kernels.fragment.writing import holds_plain_bytes
from stenciltrace.pipeline.lanes import BLOCK
from stenciltrace.registry import GL


@cython.cfunc
def load_raster(state: cython.pointer[RasterState], raster: Any) -> None:
    near: cython.double
    far: cython.double
    x, y, width, height = raster.viewport
    near, far = raster.depth_range
    state.scale = [width * 0.5, height * 0.5, (far - near) / 2]
    state.centre = [x + width * 0.5, y + height * 0.5, (far + near) / 2]
    state.near_w = 1
    if raster.depth_from_zero:
        state.scale[2] = far - near
        state.centre[2] = near
        state.near_w = 0
    flips_y: cython.bint = raster.flips_y
    if flips_y:
        state.scale[1] = -state.scale[1]
    state.in_window_coordinates = raster.in_window_coordinates
    if state.in_window_coordinates:
        state.scale = [1, 1, 1]
        state.centre = [0, 0, 0]
    state.depth_clamp = raster.depth_clamp
    state.nearest = clamped(min(near, far), 0, 1) if state.depth_clamp else 0
    state.farthest = clamped(max(near, far), 0, 1) if state.depth_clamp else 1
    state.scissored = raster.scissor is not None
    if state.scissored:
        state.scissor.left, state.scissor.bottom, state.scissor.right, state.scissor.top = raster.scissor
    state.front_is_ccw = cython.cast(cython.bint, raster.front_is_ccw) != flips_y
    state.first_vertex_provokes = raster.first_vertex_provokes
    state.culled = raster.culled
    state.polygon_mode = raster.polygon_mode
    state.all_filled = state.polygon_mode[0] == GL.FILL and state.polygon_mode[1] == GL.FILL
    state.offset_applies = raster.offset_applies
    state.offset_factor, state.offset_units, state.offset_clamp = raster.offset
    state.polygon_stippled = raster.polygon_stipple is not None
    if state.polygon_stippled:
        state.polygon_stipple = raster.polygon_stipple
    state.line_width = cython.cast(cython.int, clamped(raster.line_width, 1, MAX_LINE_WIDTH) + 0.5)
    state.stipple_factor, state.stipple_pattern = raster.line_stipple
    state.point_size = raster.point_size
    state.point_sprites = raster.point_sprites
    state.smooth_points = raster.smooth_points and not raster.point_sprites
    state.smooth_line_width = clamped(raster.line_width, 1, MAX_LINE_WIDTH) if raster.smooth_lines else 0
    state.smooths = state.smooth_points or raster.smooth_lines
    state.sprite_origin_is_top = raster.sprite_origin_is_top
    state.exact_line_width = clamped(raster.line_width, 1, MAX_LINE_WIDTH)
    multisampling = raster.multisampling
    state.multisampled = multisampling is not None
    state.sample_mask, state.alpha_to_coverage, state.alpha_to_one, state.shades_each_sample = multisampling or (
        -1,
        False,
        False,
        False,
    )


@cython.cfunc
def load_tests(state: cython.pointer[TestState], tests: Any) -> None:
    face: cython.int
    ref: cython.int
    i: cython.int
    alpha, stencil, depth_func, depth_write = cython.cast(tuple, tests)
    state.alpha_func, state.alpha_ref = alpha or (0, 0)
    state.depth_func = depth_func or 0
    state.depth_write = depth_write
    state.stencil_test = stencil is not None
    state.writes_stencil = False
    for face in range(2 if state.stencil_test else 0):
        side: cython.pointer[StencilState] = state.stencil + face
        side.func, ref, side.value_mask, side.write_mask, operations = cython.cast(tuple, stencil[face])
        for i in range(BLOCK):
            side.ref[i] = ref
        for i in range(3):
            side.operation[i] = operations[i]
            state.writes_stencil |= side.write_mask != 0 and side.operation[i] != GL.KEEP


@cython.cfunc
def load_writes(state: cython.pointer[WriteState], writes: Any) -> None:
    index: cython.int
    part: cython.int
    masks, blends, logic_op, state.encode_srgb = cython.cast(tuple, writes)
    state.masks = masks
    state.logic_op = logic_op or 0
    state.blended_buffers = 0
    state.reads_second_color = False
    for index in range(min(len(blends), MAX_DRAW_BUFFERS)):
        blend, loaded = blends[index], state.blends + index
        if blend is None:
            continue
        state.blended_buffers |= 1 << index
        if index and blend is blends[index - 1]:
            loaded[0] = state.blends[index - 1]
            continue
        loaded.equation = blend.equations
        loaded.source = blend.source
        loaded.destination = blend.destination
        loaded.constant = blend.constant
        for part in range(2):
            state.reads_second_color |= is_of_second(loaded.source[part]) or is_of_second(loaded.destination[part])


@cython.cfunc
def load_rows(rows: cython.pointer[Rows], plane: Any) -> None:
    rows.start = cython.cast(cython.p_char, address_of(plane))
    rows.stride = plane.strides[0]


@cython.cfunc
def load_target(state: cython.pointer[TargetState], target: Any) -> None:
    index: cython.int
    memset(state, 0, cython.sizeof(TargetState))
    state.depth_levels = 2.0**126  # so many that any float is kept
    state.depth_step[0] = 2.0**-126
    state.width, state.height, colors, depth, stencil = target[:5]
    state.samples = target.samples
    for surface in (depth, stencil, *colors):
        if surface is not None and surface.image.samples != state.samples:
            raise ValueError("the surfaces of a target differ in their samples")
    if state.samples > 1:
        for index, (x, y) in enumerate(target.sample_positions):
            state.sample_offsets[index] = [int((x - 0.5) * SUBPIXELS), int((y - 0.5) * SUBPIXELS)]
    state.color_count = len(colors)
    for index in range(state.color_count):
        if colors[index] is not None:
            load_rows(cython.address(state.color[index].rows), colors[index].rows("color"))
            state.color[index].storage = colors[index].image.storage
            state.color[index].channel_mask = colors[index].image.channel_mask
    if depth is not None:
        load_rows(cython.address(state.depth), depth.rows("depth"))
        if depth.image.depth_bits < 32:
            state.depth_levels = (1 << depth.image.depth_bits) - 1
            state.depth_step[0] = 1 / (state.depth_levels + 1)
            state.depth_step[1] = cython.cast(cython.double, state.depth_step[0]) / state.depth_levels
    if stencil is not None:
        load_rows(cython.address(state.stencil), stencil.rows("stencil"))
        state.stencil_max = (1 << stencil.image.stencil_bits) - 1


@cython.cfunc
@cython.inline
@cython.nogil
def settle_samples(job: cython.pointer[Job]) -> cython.void:
    samples: cython.pointer[SampleState] = cython.address(job.samples)
    samples.count = job.target.samples
    samples.shift = 0
    while 1 << samples.shift < samples.count:
        samples.shift += 1
    is_on: cython.bint = samples.count > 1 and job.raster.multisampled
    samples.mask = job.raster.sample_mask if is_on else -1
    samples.are_placed = is_on and not job.raster.in_window_coordinates
    samples.shaded_apart = samples.are_placed and (job.raster.shades_each_sample or job.links.per_sample)
    samples.use_centroid = samples.are_placed and job.links.has_centroid and not samples.shaded_apart
    if samples.are_placed:
        memcpy(samples.offsets, job.target.sample_offsets, samples.count * 2 * cython.sizeof(cython.int))
    else:
        memset(samples.offsets, 0, samples.count * 2 * cython.sizeof(cython.int))


@cython.cfunc
@cython.inline
@cython.nogil
def tally_needs_alpha(job: cython.pointer[Job]) -> cython.bint:
    """It notes the transparent fragments that write stencil."""
    return job.tests.writes_stencil and not job.knows_alpha


@cython.cfunc
@cython.nogil
def settle_job(job: cython.pointer[Job]) -> cython.void:
    """Work out what follows from several parts of the state together."""
    index: cython.int
    job.reach.left = 0
    job.reach.bottom = 0
    job.reach.right = job.target.width
    job.reach.top = job.target.height
    job.scissor = job.raster.scissor if job.raster.scissored else job.reach
    if not job.probe.active:
        job.reach.left = max(job.scissor.left, 0)
        job.reach.bottom = max(job.scissor.bottom, 0)
        job.reach.right = min(job.scissor.right, job.target.width)
        job.reach.top = min(job.scissor.top, job.target.height)

    settle_samples(job)
    writes_color: cython.bint = False
    job.byte_buffers = 0
    for index in range(MAX_DRAW_BUFFERS):
        has_output: cython.bint = max(job.links.colors[index][0], job.links.colors[index][1]) >= 0 or (
            max(job.links.colors[index][2], job.links.colors[index][3]) >= 0
        )
        present: cython.int = job.target.color[index].channel_mask if has_output else 0
        job.color_masks[index] = job.writes.masks[index] & present
        if job.color_masks[index]:
            writes_color = True
            needs_floats: cython.bint = job.writes.blended_buffers >> index & 1 and is_advanced(
                job.writes.blends[index].equation[0]
            )
            job.byte_buffers |= (holds_plain_bytes(job, job.target.color + index) and not needs_floats) << index

    decides_tests: cython.bint = (
        job.links.discards
        or job.tests.alpha_func
        or job.links.frag_depth >= 0
        or job.links.stencil_ref >= 0
        or masks_samples(job)
    )
    job.only_stores_bytes = (
        job.target.color_count == 1
        and job.color_masks[0] != 0
        and holds_plain_bytes(job, job.target.color)
        and not job.writes.logic_op
        and not job.writes.blended_buffers & 1
    )
    job.only_masks = (
        job.tests.stencil_test
        and job.tests.stencil[0].func != GL.ALWAYS
        and not job.tests.writes_stencil
        and job.links.stencil_ref < 0
    )
    job.may_shade_once = (
        not decides_tests
        and not job.links.reads_frag_coord
        and job.links.primitive_id < 0
        and not job.links.reads_samples
    )
    job.knows_alpha = job.links.alpha_is_fixed and not job.raster.smooths and not job.raster.alpha_to_one
    if decides_tests or (job.probe.tally and tally_needs_alpha(job)):
        job.route = SHADE_FIRST
    else:
        job.route = TESTS_FIRST if writes_color else UNSHADED

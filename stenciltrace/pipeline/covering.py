"""Finds the draws that leave nothing of a colour buffer, in programs that therefore do not clear it."""

from collections.abc import Iterable

from stenciltrace.pipeline.access import is_whole, keys_of
from stenciltrace.pipeline.backlog import Keys
from stenciltrace.pipeline.draw import NO_COLOR, Draw, StencilFace, Tests
from stenciltrace.pipeline.fill import Fill, apply_fill
from stenciltrace.pipeline.image import Image, Surface, Target
from stenciltrace.pipeline.linkage import NONE
from stenciltrace.pipeline.native import kernels
from stenciltrace.pipeline.probe import Probe
from stenciltrace.pipeline.renderer import Renderer
from stenciltrace.registry import GL

MOST_VERTICES = 8  # of a draw that is worth trying
_MARK_BITS = 16
_LAST_MARK = (1 << _MARK_BITS) - 1
_DIRECTIONS: dict[int | None, str] = {GL.LESS: "<", GL.LEQUAL: "<", GL.GREATER: ">", GL.GEQUAL: ">"}


def _replaced(draw: Draw) -> Keys:
    """The colour buffers in which each of its fragments, if it passes, leaves nothing of the old value."""
    target, writes, linkage = draw.target, draw.writes, draw.shading.linkage
    keys: Keys = ()
    for index, surface in enumerate(target.colors):
        is_plain = writes.logic_op is None and not writes.blended_buffers >> index & 1
        is_open = surface and not surface.image.channel_mask & ~writes.masks[index] and is_whole(surface, target.box)
        if is_plain and is_open and NONE not in linkage.colors[index][:3]:
            keys += keys_of(surface, "color")
    return keys


def _is_simple(draw: Draw) -> bool:
    """Whether it can be tried with no textures, and gives fragments at the depth of its primitives."""
    linkage = draw.shading.linkage
    shapes_fragments = linkage.fragment.discards or linkage.frag_depth != NONE or linkage.stencil_ref != NONE
    return draw.target.samples == draw.target.layers == 1 and not (draw.shading.vertex_textures or shapes_fragments)


def _only_depth_can_fail(draw: Draw) -> bool:
    tests, raster = draw.tests, draw.raster
    is_masked = tests.stencil and any(face.func != GL.ALWAYS for face in tests.stencil)
    return not (tests.alpha or is_masked or raster.smooth_points or raster.smooth_lines)


def _shape_of(draw: Draw) -> object:
    """All that decides which pixels a simple draw of a few vertices covers; None for any other."""
    (arrays, runs, indices, _, _), shading = draw.geometry, draw.shading
    _, start, length = runs[0]
    if len(runs) > 1 or length > MOST_VERTICES or shading.later_vertex_uniforms:
        return None
    if any(given.divisor for given in arrays.values()):
        return None
    elements = list(range(start, start + length) if indices is None else indices[start : start + length])
    values = {slot: [kernels.attribute_element(given, at) for at in elements] for slot, given in arrays.items()}
    inputs = repr((runs[0], elements, values, [given[3:] for given in arrays.values()], draw.current))  # -0 is not 0
    return shading.linkage, bytes(shading.vertex_uniforms), draw.raster, draw.target[:2], inputs


class CoverFinder:
    """Tries draws on buffers of its own, so that the rasteriser itself says which pixels they cover."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._scratch: Surface | None = None
        self._mark = 0
        self._last_shape: object = None  # a program covers the window in the same way in each frame
        self._last_covers = False

    def overwritten_by(self, draw: Draw) -> Keys:
        if draw.geometry.instances > 1:  # the trial would cost as much as the draw
            return ()
        is_opaque = _is_simple(draw) and _only_depth_can_fail(draw) and draw.tests.depth_func in (None, GL.ALWAYS)
        if not (is_opaque and (keys := _replaced(draw))):
            return ()
        shape = _shape_of(draw)
        if shape is None or shape != self._last_shape:
            covered = self._newly_covered(draw, self._begin_trial(draw.target), None)
            self._last_shape, self._last_covers = shape, covered == draw.target.box.area
        return keys if self._last_covers else ()

    def is_overwritten_after(self, clear: Fill, keys: Keys, draws: Iterable[Draw]) -> bool:
        """Whether these, the first draws after a clear of all depths, leave nothing of the colour buffer `keys`.

        An opaque fragment that passes against the cleared depth is drawn, unless an earlier opaque one was. Any other
        draw is taken to write its depth wherever it might, which can only make the covered area smaller.
        """
        trial, left = self._begin_trial(clear.target), clear.target.box.area
        apply_fill(Fill(trial, trial.box, depth=clear.depth))
        directions = set()
        for draw in draws:
            func, is_opaque = draw.tests.depth_func, _only_depth_can_fail(draw) and keys[0] in _replaced(draw)
            if not (draw.tests.depth_write or (is_opaque and func in _DIRECTIONS)):
                continue
            directions.add(_DIRECTIONS.get(func))
            if None in directions or len(directions) > 1 or not _is_simple(draw):
                return False
            if not is_opaque:
                self._renderer.draw(draw._replace(tests=Tests(None, None, func, True), writes=NO_COLOR, target=trial))
            elif not (left := left - self._newly_covered(draw, trial, func)):
                return True
        return False

    def _begin_trial(self, target: Target) -> Target:
        wanted = (*target[:2], target.depth.image.depth_bits if target.depth else 0)
        image = self._scratch and self._scratch.image
        if not image or (image.width, image.height, image.depth_bits) != wanted or self._mark == _LAST_MARK:
            self._scratch, self._mark = Surface(Image(*wanted[:2], depth_bits=wanted[2], stencil_bits=_MARK_BITS)), 0
        self._mark += 1
        return Target(*wanted[:2], (), self._scratch if target.depth else None, self._scratch)

    def _newly_covered(self, draw: Draw, trial: Target, depth_func: int | None) -> int:
        once = StencilFace(GL.NOTEQUAL, self._mark, _LAST_MARK, _LAST_MARK, (GL.KEEP, GL.KEEP, GL.REPLACE))
        marking = draw._replace(tests=Tests(None, (once, once), depth_func), writes=NO_COLOR, target=trial)
        return self._renderer.draw_probed(marking, Probe(counts_passed=True), 0).passed

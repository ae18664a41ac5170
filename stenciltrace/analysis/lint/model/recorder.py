"""Turns the events of a replay into frames of passes. Only the last two frames are kept."""

from collections.abc import Callable, Hashable
from operator import attrgetter, is_not
from weakref import WeakKeyDictionary

from stenciltrace.analysis.lint.model import passes
from stenciltrace.analysis.lint.model.canvases import Canvases, identities
from stenciltrace.analysis.lint.model.clears import measure
from stenciltrace.analysis.lint.model.frame import Frame
from stenciltrace.analysis.lint.model.passes import Clear, Drawn, Epoch, Pass
from stenciltrace.analysis.lint.model.setup import mirrors, setup_of
from stenciltrace.analysis.lint.model.state import INITIAL, state_of
from stenciltrace.engine import Event, Observer
from stenciltrace.gl.context import Context
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.image import Box, Image, Target
from stenciltrace.pipeline.probe import Probe
from stenciltrace.registry import GL
from stenciltrace.registry.apis import Api
from stenciltrace.trace.call import Call

# A trace that never swaps is cut into frames: at a clear once it has this many draws, and anywhere at four times that.
LONG_FRAME = 5000
_GROUPS_PER_DRAW = 16  # take about as much memory
_ALWAYS_TALLIED = 32  # draws, so that in a small trace a finding can name what wrote depth before the first mask
_is_enabled = attrgetter("enabled")
_TALLY, _ONLY_TALLY = Probe(tally=True), Probe(tally=True, spares_colors=True)


class Recorder(Observer):
    def __init__(self, review: Callable[[Frame], None], *, spares_colors: bool = False) -> None:
        self._review = review
        self._tally = _ONLY_TALLY if spares_colors else _TALLY
        self.frame = Frame(0, {})
        self.canvases = Canvases()
        self.api: Api = "opengl"
        self.draws = 0
        self.needs_tally = False
        self._epochs: WeakKeyDictionary[Image, dict[int, Epoch]] = WeakKeyDictionary()  # by layer
        self._without_stencil: dict[int, Epoch] = {}
        self._open: Pass | None = None
        self._last_parts: tuple[object, ...] = ()
        self._last_drawn = -1
        self._last_state = INITIAL
        self._readied: tuple[int, Call] | None = None
        self._events = 0
        self._touched: set[int] = set()  # the buffers that this frame has drawn to or cleared
        self._last_got_through = self._was_on = self._went_without = self._has_queries = False

    def before(self, event: Event) -> Probe | None:
        self.needs_tally = self.needs_tally or _is_of_interest(event)
        if self.needs_tally or isinstance(event.work, Fill):
            return self._tally
        return _TALLY if event.serial < _ALWAYS_TALLIED else None

    def after(self, event: Event) -> None:
        is_draw = isinstance(event.work, Draw)
        if event.frame != self.frame.number or self._events >= LONG_FRAME * (4 if is_draw else 1):
            self.end_frame(event.frame)
        self._events += 1 + len(event.findings.groups) // _GROUPS_PER_DRAW
        if isinstance(event.work, Draw):
            self._add_draw(event, event.work)
        else:
            self._close_pass()
            (self._add_clear if event.kind == "clear" else self._add_copy)(event, event.work)

    def note_read_back(self) -> None:
        for epoch in self.frame.epochs:
            epoch.is_read_back = True

    def note_query(self) -> None:
        self._has_queries = True

    def note_mask_state(self, gl: Context, call: Call) -> None:
        side = gl.stencil.front
        if gl.stencil.enabled and side.func == GL.ALWAYS and side.depth_pass == GL.REPLACE:
            self._readied = (side.ref, call)

    def note_refused_draw(self, gl: Context) -> None:
        """Its state was meant for a draw all the same."""
        self._last_state, self._readied = state_of(gl), None

    def note_frame_end(self, gl: Context) -> None:
        """At a swap, and at the end of the trace."""
        self.frame.ends_with_test_on = gl.stencil.enabled and not self._went_without

    def end_frame(self, next_number: int) -> None:
        self._close_pass()
        frame = self.frame
        frame.has_queries, frame.api = self._has_queries, self.api
        self._review(frame)
        frame.studies.clear()
        for each in frame.passes:  # with no cycles left, the frame is freed as soon as it is forgotten
            each.first_reader, each.lead = None, []
        for epoch in frame.epochs:
            epoch.scene += next_number != frame.number
            epoch.passes, epoch.is_over = [], True
        self.frame = Frame(next_number, frame.writers)
        self._events = 0
        self._touched.clear()

    def _add_draw(self, event: Event, draw: Draw) -> None:
        parts = (draw.tests, draw.raster, draw.writes, draw.target)
        current = self._open
        if current is None or any(map(is_not, parts, self._last_parts)):
            current = self._pass_for(event, draw)
            self._last_parts = parts
        if self.needs_tally or not current.draws:
            self._last_state = state_of(event.gl)
        look, placement = _appearance(draw) if current.setup.enabled and current.setup.visible else (None, None)
        calls = (event.origins[0], event.call, self._last_drawn)
        drawn = Drawn(event.serial, self.draws, *calls, event.findings.groups, self._last_state, look, placement)
        current.draws.append(drawn)
        self.frame.draws.append(drawn)
        self.frame.writers[event.serial] = current
        self._last_drawn = event.call.number
        self._readied = None
        self.draws += 1

    def _pass_for(self, event: Event, draw: Draw) -> Pass:
        gl, target = event.gl, draw.target
        setup, current = setup_of(gl, draw), self._open
        if current and target is self._last_parts[3] and draw.raster is self._last_parts[1]:
            epoch, canvas, area = current.epoch, current.canvas, current.area
        else:
            x, y, width, height = map(int, draw.raster.viewport)
            area = Box(x, y, x + width, y + height).within(target.box).area * target.samples
            epoch, canvas = self._epoch_of(target), self.canvases.of(event)
        if current and current.setup == setup and current.epoch is epoch and current.canvas.images == canvas.images:
            return current
        self._close_pass()
        current = self._open = Pass(setup, self._last_state, epoch, canvas, area)
        if before := self.frame.passes[-1:]:
            current.follows_depth = before[0].follows_depth or before[0].setup.depth_write
        current.follows_passing = self._last_got_through
        current.is_mirrored = any(setup.culled) and mirrors(gl.modelview.top)
        self._went_without |= self._was_on and not setup.enabled
        if setup.enabled:
            self._was_on, current.readied = True, self._readied
            current.cut_open = any(map(_is_enabled, gl.clip_planes))
            current.has_shader = bool(gl.programs.current)
            if not gl.stencil.two_side:
                current.idle_back_setter = _idle_back_setter(gl)
        epoch.passes.append(current)
        self.frame.passes.append(current)
        self._touched.update(canvas.images)
        return current

    def _close_pass(self) -> None:
        if self._open:
            self._open.close()
            self._last_got_through = self._open.rejected < self._open.reached
            self._open = None

    def _epoch_of(self, target: Target, *, afresh: bool = False) -> Epoch:
        surface = target.stencil
        layers = self._epochs.setdefault(surface.image, {}) if surface else self._without_stencil
        layer = surface.layer if surface else 0
        epoch = layers.get(layer)
        if afresh or epoch is None or epoch.is_over:
            epoch = layers[layer] = Epoch(id(surface.image) if surface else None, epoch)
            self.frame.epochs.append(epoch)
        return epoch

    def _add_copy(self, event: Event, fill: Fill) -> None:
        copy = passes.Fill(event.serial, self.draws, (event.origins[0], event.call), self.canvases.of(event), fill.box)
        epoch = self._epoch_of(fill.target)
        epoch.copies.append(copy)
        self.frame.writers[event.serial] = copy
        if fill.stencil is not None and fill.target.stencil:
            copy.images["stencil"], epoch.has_copied_values = id(fill.target.stencil.image), True
            self.note_read_back()

    def _add_clear(self, event: Event, fill: Fill) -> None:
        target = fill.target
        clear = Clear(event.serial, self.draws, (event.origins[0], event.call), self.canvases.of(event), fill.box)
        clear.state, clear.before, clear.since = state_of(event.gl), self._last_state, self._last_drawn
        clear.whole, clear.is_first = target.box, self._touched.isdisjoint(identities(target))
        self._touched.update(identities(target))
        clear.is_for_stencil = fill.stencil is not None and fill.color is None
        measure(clear, fill)
        self.frame.clears.append(clear)
        self.frame.writers[event.serial] = clear
        is_whole = fill.box == target.box
        wipes = "stencil" in clear.images and is_whole and not clear.is_masked
        epoch = self._epoch_of(target, afresh=wipes)
        epoch.scene += is_whole and "color" in clear.images
        if "stencil" in clear.images:
            epoch.base = clear.value & clear.write_mask | epoch.base & ~clear.write_mask
        if wipes:
            epoch.clear, epoch.starts_clean = clear, True
        else:
            epoch.clears.append(clear)


def _is_of_interest(event: Event) -> bool:
    """Until a trace sets stencil state, hides a draw or masks a clear, no rule needs to know what its fragments did."""
    gl, work = event.gl, event.work
    if gl.stencil.enabled or not gl.color.write_masks[0]:
        return True
    if isinstance(work, Fill):
        return work.depth is not None and not work.depth_write
    return any(
        side.func != GL.ALWAYS or {side.fail, side.depth_fail, side.depth_pass} != {GL.KEEP}
        for side in gl.stencil.in_force()
    )


def _idle_back_setter(gl: Context) -> Call | None:
    """The call that gave back faces operations of their own, while the front faces have others."""
    front, back = gl.stencil.front, gl.stencil.two_side_back
    for slot in ("depth_pass", "depth_fail"):
        if getattr(back, slot) not in (GL.KEEP, getattr(front, slot)):
            return back.set_by.get(slot)
    return None


def _appearance(draw: Draw) -> tuple[Hashable, Hashable]:
    shading = draw.shading
    textures = tuple(map(id, shading.fragment_textures))
    look = (draw.current.get("gl_Color"), hash(bytes(shading.fragment_uniforms)), textures)
    return look, hash(bytes(shading.vertex_uniforms))

"""Hands draws and fills to the pipeline, and shows them to the observers. Compiled by Cython."""

from typing import Any

import cython
from cython.cimports.stenciltrace.gl.objects.batch import Batch
from cython.cimports.stenciltrace.gl.state.journal import Journal
from cython.cimports.stenciltrace.tuples import new_record

from stenciltrace.gl.base import work
from stenciltrace.gl.base.budget import DataStore
from stenciltrace.gl.context import Context, Kind
from stenciltrace.gl.drawing.events import Event
from stenciltrace.gl.drawing.invalidation import check_invalidated, note_filled
from stenciltrace.gl.drawing.materials import note_open_material, track_current_color
from stenciltrace.gl.drawing.parts import raster_of, scissor_box, tests_of, writes_of
from stenciltrace.gl.drawing.scheduler import Scheduler
from stenciltrace.gl.drawing.stages import Stages
from stenciltrace.gl.drawing.targets import draw_target
from stenciltrace.gl.state.record import Stale
from stenciltrace.pipeline.draw import Draw, Geometry
from stenciltrace.pipeline.fill import Fill
from stenciltrace.registry import GL
from stenciltrace.trace.call import Call

# What each part of a draw follows.
TARGET = cython.declare(cython.int, Stale.TARGET)
RASTER = cython.declare(cython.int, Stale.RASTER | Stale.TARGET)
TESTS = cython.declare(cython.int, Stale.TESTS | Stale.TARGET)
WRITES = cython.declare(cython.int, Stale.WRITES | Stale.TARGET)
SHADING = cython.declare(cython.int, Stale.ALL & ~(Stale.RASTER | Stale.TESTS | Stale.WRITES))

RENDER = cython.declare(object, GL.RENDER)
MOST_JOINED_VERTICES = cython.declare(cython.int, 1024)


@cython.final
@cython.cclass
class PipelineSubmitter:
    """Keeps the parts of the last draw, and works out again only those whose state has been set since."""

    _session: Any
    _journal: Journal
    _scheduler: Any
    _observers: list[Any]
    _stages: Any
    _primitive_stage: Any
    _implicit: Any  # the multisampled buffers that stand in for the target's own
    _target: Any
    _raster: Any
    _tests: Any
    _writes: Any
    _shading: Any
    _last_batch: Batch | None  # if the last draw was of one, and later ones may join it

    def __init__(self, session: Any, observers: list[Any]) -> None:
        self._session, self._scheduler = session, Scheduler(session, session.settings.threads)
        self._journal, self._observers = session.journal, observers
        self._stages = Stages()
        self._implicit = ()

    @cython.ccall
    def prepare(self, gl: Context, geometry: Geometry) -> Draw:
        """The draw that this geometry makes in the present state."""
        self._last_batch = None
        stale: cython.int = self._stale_parts(gl)
        if stale:
            if stale & TARGET:
                self._target = draw_target(gl)
                self._implicit = _implicit_samples(gl)
            if stale & RASTER:
                self._raster = raster_of(gl, self._target)
            if stale & TESTS:
                self._tests = tests_of(gl, self._target)
                if self._session.has_invalidated:
                    check_invalidated(gl, self._tests, self._target)
            if stale & WRITES:
                self._writes = writes_of(gl, self._target)
            if stale & SHADING:
                self._shading = self._stages.shading(gl, stale)
            self._journal.stale = 0
        parts = (geometry, gl.current, self._shading, self._raster, self._tests, self._writes, self._target)
        draw: Draw = new_record(Draw, parts)
        return draw

    @cython.ccall
    def draw(self, gl: Context, draw: Draw, origins: tuple[Call, ...] = (), kind: Kind = "draw") -> None:
        self._last_batch = None
        if kind == "draw" and self._needs_primitives(gl):
            if self._primitive_stage is None:
                from stenciltrace.gl.drawing.primitive_stage import PrimitiveStage  # it loads the compiler

                self._primitive_stage = PrimitiveStage(self._scheduler.renderer)
            for piece in self._primitive_stage.pieces(gl, draw):
                self._rasterise(gl, piece.drawn, origins, kind, piece)
        else:
            self._rasterise(gl, draw, origins, kind, None)

    def draw_batch(self, gl: Context, batch: Batch) -> None:
        """Old programs give each quad a Begin and an End. In one state, and unwatched, they are drawn as one."""
        follows: cython.bint = self._last_batch is not None and not self._stale_parts(gl)
        if follows and self._joins_last(gl, batch):
            return
        batch.end()
        draw = self.prepare(gl, batch.geometry(gl.current))
        if gl.program and gl.lighting.color_material and "gl_Color" in draw.geometry.arrays:
            note_open_material(gl, draw.shading)
        if not batch.earlier_uniforms and self._stages.are_fixed and self._only_makes_pixels(gl):
            self._session.draws += 1
            self._scheduler.draw(draw, (), follows)
            self._last_batch = batch
        else:
            self.draw(gl, _with_materials(draw, batch.earlier_uniforms), tuple(batch.origins))

    @cython.cfunc
    def _joins_last(self, gl: Context, batch: Batch) -> cython.bint:
        """Of what makes a draw more than its pixels, only a query can have begun without making the state stale."""
        queries, current, last = gl.queries, gl.current, cython.cast(Batch, self._last_batch)
        if queries.counts_samples or queries.counts_primitives or queries.discards:
            return False
        if not (last.can_absorb(batch, MOST_JOINED_VERTICES) and self._scheduler.join(current, len(batch))):
            return False
        last.absorb(batch, current)
        gl.spare_batch = batch
        self._session.draws += 1
        return True

    @cython.cfunc
    def _stale_parts(self, gl: Context) -> cython.int:
        if gl.lighting.color_material:
            track_current_color(gl)
        stale: cython.int = self._journal.stale
        return stale

    @cython.cfunc
    def _needs_primitives(self, gl: Context) -> cython.bint:
        return bool(self._stages.needs_primitives or gl.feedback.capture or gl.queries.counts_primitives)

    @cython.cfunc
    def _is_passed_over(self, gl: Context, draw: Draw) -> cython.bint:
        for observer in self._observers:  # noqa: SIM110 (faster compiled)
            if not observer.passes_over(gl, draw):
                return False
        return True

    @cython.cfunc
    def _only_makes_pixels(self, gl: Context) -> cython.bint:
        is_watched: cython.bint = bool(self._observers or self._implicit or gl.queries.counts_samples)
        return not is_watched and not self._needs_primitives(gl) and _writes_pixels(gl)

    @cython.cfunc
    def _rasterise(self, gl: Context, draw: Draw, origins: tuple[Call, ...], kind: Kind, piece: Any) -> None:
        if not _writes_pixels(gl):
            return
        self._session.draws += 1
        if self._implicit or gl.queries.counts_samples or not self._is_passed_over(gl, draw):
            self._draw_watched(gl, Event(gl, kind, piece.shown if piece else draw, origins), draw, piece)
        else:
            self._scheduler.draw(draw)

    @cython.cfunc
    def _draw_watched(self, gl: Context, event: Event, draw: Draw, piece: Any) -> None:
        for samples in self._implicit:
            samples.take_changes(gl.session.budget)
        probe = self._announce(event)
        queries = gl.queries.counting_samples() if gl.queries.counts_samples else ()
        if probe:
            findings = self._scheduler.draw_probed(draw, probe, event.serial, queries)
            event.findings = piece.in_users_terms(findings) if piece else findings
        else:
            self._scheduler.draw(draw, queries)
        for samples in self._implicit:
            samples.resolve()
        self._conclude(event)

    def fill(self, gl: Context, fill: Fill, kind: Kind) -> None:
        if not _writes_pixels(gl):
            return
        gl.session.draws += 1
        if kind != "clear" and fill.target.layers > 1:
            fill = fill._replace(target=fill.target.layer(0))
        values = fill.box.area * fill.target.samples * fill.target.layers
        gl.session.work.spend(work.DRAW + values * (work.CLEARED_PIXEL if kind == "clear" else work.COPIED_PIXEL))
        note_filled(fill)
        implicit = _implicit_samples(gl)
        for samples in implicit:
            samples.take_changes(gl.session.budget)
        if kind == "clear":
            gl.window.note_clear(fill, scissor_box(gl))
        event = Event(gl, kind, fill, ())
        probe = self._announce(event)
        if probe:
            self._scheduler.fill_probed(fill, probe, event.serial)
        else:
            self._scheduler.fill(fill)
        for samples in implicit:
            samples.resolve()
        self._conclude(event)

    def before_write(self, store: DataStore, offset: Any, size: Any) -> None:
        self._scheduler.arrays.before_write(store, offset, size)

    @cython.cfunc
    def _announce(self, event: Event) -> Any:
        merged = None
        for observer in self._observers:
            if probe := observer.before(event):
                merged = merged.merged(probe) if merged else probe
        return merged

    @cython.cfunc
    def _conclude(self, event: Event) -> None:
        for observer in self._observers:
            observer.after(event)


@cython.cfunc
def _with_materials(draw: Draw, earlier_uniforms: list[Any]) -> Draw:
    if not earlier_uniforms:
        return draw
    ends, tables = zip(*earlier_uniforms, strict=True)
    later = tuple(zip(ends, (*tables[1:], draw.shading.vertex_uniforms), strict=True))
    return draw._replace(shading=draw.shading._replace(vertex_uniforms=tables[0], later_vertex_uniforms=later))


def _implicit_samples(gl: Context) -> Any:
    framebuffer = gl.framebuffers.get(gl.framebuffer_bindings.draw)
    return framebuffer.implicit_samples() if framebuffer else ()


@cython.cfunc
def _writes_pixels(gl: Context) -> cython.bint:
    options = gl.vertex_options
    return options.render_mode == RENDER and not options.discard and not gl.queries.discards


def submit(gl: Context, geometry: Geometry, origins: tuple[Call, ...] = ()) -> None:
    submitter = gl.submitter
    submitter.draw(gl, submitter.prepare(gl, geometry), origins)

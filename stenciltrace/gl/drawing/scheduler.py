"""Puts draws and fills into the backlog, with a copy of whatever may change before they run. Compiled by Cython."""

from functools import partial
from math import copysign
from typing import Any

import cython
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.libc.string import memcmp
from cython.cimports.stenciltrace.gl.state.journal import Journal
from cython.cimports.stenciltrace.pipeline.kernels.memory import BufferView
from cython.cimports.stenciltrace.tuples import new_record

from stenciltrace.errors import StenciltraceError
from stenciltrace.gl.base import work
from stenciltrace.gl.drawing.cover_trials import CoverTrials
from stenciltrace.gl.drawing.shared_arrays import SharedArrays
from stenciltrace.pipeline.access import keys_of, written_by
from stenciltrace.pipeline.backlog import Keys, Task
from stenciltrace.pipeline.covering import MOST_VERTICES, CoverFinder
from stenciltrace.pipeline.draw import NO_COLOR, Draw, Shading
from stenciltrace.pipeline.fill import Fill, apply_fill
from stenciltrace.pipeline.linkage import EDGE_FLAG
from stenciltrace.pipeline.probe import Findings, Probe
from stenciltrace.pipeline.renderer import Renderer, check_stop
from stenciltrace.pipeline.unpainted import Unpainted
from stenciltrace.registry import GL

ALWAYS = cython.declare(cython.int, GL.ALWAYS)
_KEEPS_ALL = (GL.KEEP,) * 3
_COUNTS_PASSED = Probe(counts_passed=True)
DRAW_WORK = cython.declare(object, float(work.DRAW))
BYTES_PER_RUN = cython.declare(cython.int, 100)
BYTES_PER_JOINED_VERTEX = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class _Order:
    """A draw, and where it came from."""

    draw: Any
    queries: tuple[Any, ...]  # that count its samples
    call: Any
    caller: Any  # the outermost glCallList
    allowance: Any
    more_allowances: list[Any] | None  # of the other statements whose draws have joined it
    # While it waits, copies of what the draw only refers to: its uniforms, and the current attributes that it reads.
    vertex_words: bytes | None
    fragment_words: bytes | None
    constants: dict[Any, Any] | None

    @cython.cfunc
    def as_given(self) -> Any:
        if self.constants is None:
            return self.draw
        geometry, _, shading, raster, tests, writes, target = cython.cast(tuple, self.draw)
        linkage, _, _, vertex_textures, fragment_textures, later = cython.cast(tuple, shading)
        fields = (linkage, self.vertex_words, self.fragment_words, vertex_textures, fragment_textures, later)
        shading = new_record(Shading, fields)
        return new_record(Draw, (geometry, self.constants, shading, raster, tests, writes, target))

    @cython.cfunc
    def spend(self, amount: Any) -> None:
        if self.more_allowances:
            amount //= 1 + len(self.more_allowances)
            for allowance in self.more_allowances:
                allowance.spend(amount)
        self.allowance.spend(amount)

    @cython.cfunc
    def blame(self, error: Any) -> None:
        call = self.caller or self.call
        error.locate(call.place, call.number)


@cython.cfunc
def _unchanging(table: Any, last: bytes) -> bytes:
    """A copy of the table's words; `last` itself, if it has the same."""
    view = cython.declare(BufferView)
    PyObject_GetBuffer(table, cython.address(view), PyBUF_SIMPLE)
    try:
        if view.len == len(last) and memcmp(view.buf, cython.cast(cython.p_char, last), view.len) == 0:
            return last
        copy: bytes = PyBytes_FromStringAndSize(cython.cast(cython.p_char, view.buf), view.len)
        return copy
    finally:
        PyBuffer_Release(cython.address(view))


@cython.final
@cython.cclass
class Scheduler:
    renderer = cython.declare(object, visibility="readonly")
    arrays = cython.declare(object, visibility="readonly")
    _session: Any
    _journal: Journal
    _list_callers: list[Any]
    _spend: Any
    _backlog: Any
    _skips: cython.bint
    _covers: Any
    _trials: Any
    _unpainted: Any
    _run_order: Any
    _find_covered: Any
    _finish_drawing: Any

    # Of the last draw.
    _task: Any
    _tests: Any
    _masking: Any
    _target: Any
    _buffer_reads: Keys  # of its depth and stencil buffers
    _color_keys: list[Keys]
    _depth_keys: Keys
    _stencil_keys: Keys
    _reads: Keys
    _writes: Keys
    _color_writes: Keys  # which come first among those
    _vertex_words: bytes
    _fragment_words: bytes

    def __init__(self, session: Any, threads: int | None) -> None:
        self.renderer = Renderer(threads, partial(session.backlog.undisturbed, session.budget.require), self._drawn)
        self._finish_drawing = self.renderer.finish
        self._session, self._backlog, self._skips = session, session.backlog, session.backlog.skips
        self._journal, self._list_callers, self._spend = session.journal, session.list_callers, session.work.spend
        self.arrays = SharedArrays(session.backlog, session.budget, self._geometry_of)
        self._covers, self._unpainted = CoverFinder(self.renderer), Unpainted(session.backlog)
        self._run_order, self._find_covered = self._run, self._covered
        self._vertex_words = self._fragment_words = b""
        self._trials = CoverTrials(session.backlog, self._covers, self._draw_of)

    def draw(self, draw: Draw, queries: tuple[Any, ...] = (), may_grow: cython.bint = False) -> None:
        """`queries` are told how many of its samples pass. One that `may_grow` waits even if nothing is skipped."""
        order: _Order = self._order(draw, queries)
        self._task = None
        if (self._skips or may_grow) and self._find_access(draw):
            self._put_off(order)
        else:
            self.settle(draw)
            self._run(order)

    def join(self, current: dict[Any, Any], vertices: cython.int) -> bool:
        """Whether the last draw can take on so many more vertices, in the same state. If so, the caller adds them."""
        if self._task is None:
            return False
        order: _Order = self._task.argument
        assert order.constants is not None
        for slot, value in order.constants.items():
            now = current[slot]
            if now is not value and slot not in order.draw.geometry.arrays and not _are_same(now, value):
                return False
        if order.more_allowances is None:
            if not set(self._writes).isdisjoint(self._reads[len(self._buffer_reads) :]):
                return False  # it samples its own target, so the next must see all that it drew
            order.more_allowances = []
        if not self._backlog.grow(self._task, BYTES_PER_RUN + BYTES_PER_JOINED_VERTEX * vertices):
            return False
        allowance = self._spend(DRAW_WORK)
        if allowance is not (order.more_allowances[-1] if order.more_allowances else order.allowance):
            order.more_allowances.append(allowance)
        return True

    def draw_probed(self, draw: Draw, probe: Probe, serial: int, queries: tuple[Any, ...]) -> Findings:
        order: _Order = self._order(draw, ())
        if probe.spares_colors and self._skips:
            draw = self._without_colors(draw)
        else:
            self.settle(draw)
        findings: Findings = self.renderer.draw_probed(draw, probe.merged(_COUNTS_PASSED) if queries else probe, serial)
        for query in queries:
            query.samples += findings.passed
        self._account_for(order)
        return findings

    @cython.ccall
    def settle(self, draw: Draw) -> None:
        """Does what must come before this draw."""
        if not self._skips:
            self._backlog.finish()
        elif self._backlog.tasks:
            self._find_access(draw)
            self._backlog.settle(self._reads, self._writes)

    @cython.cfunc
    def _without_colors(self, draw: Any) -> Any:
        """Also does what must come before that."""
        self._find_access(draw)
        self._unpainted.note(self._color_writes)
        geometry, current, shading, raster, tests, _, target = cython.cast(tuple, draw)
        draw = new_record(Draw, (geometry, current, shading, raster, tests, NO_COLOR, target))
        reads: Keys = self._reads
        if self._backlog.will_write(reads) and not shading.vertex_textures and not self.renderer.must_shade(draw):
            reads = self._buffer_reads
        self._backlog.settle(reads, self._writes[len(self._color_writes) :])
        return draw

    def fill_probed(self, fill: Fill, probe: Probe, serial: int) -> None:
        """A tally needs to know at once who wrote the depth and stencil values."""
        if not probe.tally or (probe.spares_colors and fill.depth is None and fill.stencil is None):
            self.fill(fill)
        elif fill.color is not None and probe.spares_colors and not fill.later:
            self.fill(fill._replace(depth=None, stencil=None))
            apply_fill(fill._replace(color=None), serial)
        else:
            apply_fill(fill, serial)

    def fill(self, fill: Fill) -> None:
        size = sum([getattr(values, "nbytes", 0) for values in (fill.color, fill.depth, fill.stencil)])
        writes, overwrites = written_by(fill)
        task = Task(apply_fill, fill, fill.later.reads if fill.later else (), writes, overwrites, size)
        self._trials.consider(fill, task)
        self._backlog.add(task)

    @cython.cfunc
    def _order(self, draw: Any, queries: tuple[Any, ...]) -> _Order:
        order: _Order = _Order.__new__(_Order)
        order.draw, order.queries, order.call = draw, queries, self._journal.call
        order.caller = self._list_callers[0] if self._list_callers else None
        order.allowance = self._spend(DRAW_WORK)
        return order

    @cython.cfunc
    def _find_access(self, draw: Any) -> cython.bint:
        """Sets `_reads` and `_writes`. False if the draw also reads something that has no key: a storage block."""
        _, _, shading, _, tests, writes, target = cython.cast(tuple, draw)
        if tests is not self._tests or writes is not self._masking or target is not self._target:
            self._find_target_access(tests, writes, target)
        self._reads = self._buffer_reads
        is_known: cython.bint = True
        for texture in cython.cast(tuple, shading.fragment_textures + shading.vertex_textures):
            keys = getattr(texture, "keys", None)
            is_known &= keys is not None
            self._reads += keys or ()
        return is_known

    @cython.cfunc
    def _find_target_access(self, tests: Any, writes: Any, target: Any) -> None:
        if target is not self._target:
            self._color_keys = [keys_of(surface, "color", target.layers) for surface in target.colors]
            self._depth_keys = keys_of(target.depth, "depth", target.layers)
            self._stencil_keys = keys_of(target.stencil, "stencil", target.layers)
        self._tests, self._masking, self._target = tests, writes, target
        read: Keys = ()
        written: Keys = ()
        masks: tuple[int, ...] = writes.masks
        index: cython.Py_ssize_t
        for index in range(len(self._color_keys)):
            if masks[index]:
                written += self._color_keys[index]
        self._color_writes = written
        _, stencil, depth_func, depth_write = cython.cast(tuple, tests)
        if depth_func is not None and cython.cast(cython.int, depth_func) != ALWAYS:
            read += self._depth_keys
        if depth_write:
            written += self._depth_keys
        if stencil is not None:
            front, back = cython.cast(tuple, stencil)
            if cython.cast(cython.int, front.func) != ALWAYS or cython.cast(cython.int, back.func) != ALWAYS:
                read += self._stencil_keys
            if front.operations != _KEEPS_ALL or back.operations != _KEEPS_ALL:
                written += self._stencil_keys
        self._buffer_reads, self._writes = read, written

    @cython.cfunc
    def _put_off(self, order: _Order) -> None:
        geometry, current, shading, _, _, _, _ = cython.cast(tuple, order.draw)
        linkage, vertex_table, fragment_table, _, _, later = cython.cast(tuple, shading)
        runs = geometry.runs
        size: cython.longlong = self.arrays.note(geometry)
        size += BYTES_PER_RUN * len(runs)
        vertex_words: bytes = _unchanging(vertex_table, self._vertex_words)
        fragment_words: bytes = _unchanging(fragment_table, self._fragment_words)
        size += len(vertex_words) * (len(later) + (vertex_words is not self._vertex_words))
        size += len(fragment_words) * (fragment_words is not self._fragment_words)
        order.vertex_words = self._vertex_words = vertex_words
        order.fragment_words = self._fragment_words = fragment_words
        if later:
            later = tuple([(start, bytes(table)) for start, table in later])
            order.draw = order.draw._replace(shading=shading._replace(later_vertex_uniforms=later))
        order.constants = {EDGE_FLAG: current[EDGE_FLAG]}
        for feed in cython.cast(list, linkage.feeds):
            order.constants[feed[0]] = current[feed[0]]

        written: Keys = self._writes
        for query in order.queries:
            written += query.keys
        task = self._task = Task(self._run_order, order, self._reads, written, (), size)
        if not self._buffer_reads and len(runs) == 1 and runs[0].length <= MOST_VERTICES:
            task.find_overwrites = self._find_covered
        self._backlog.hold(task)

    def _covered(self, order: _Order, later: list[Task]) -> Keys:
        try:
            keys: Keys = self._covers.overwritten_by(order.as_given())
        except StenciltraceError:  # if the draw is ever due, it will come again
            return ()
        return keys

    def _draw_of(self, task: Any) -> Any:
        return cython.cast(_Order, task.argument).as_given() if task.action is self._run_order else None

    def _geometry_of(self, task: Any) -> Any:
        return cython.cast(_Order, task.argument).draw.geometry if task.action is self._run_order else None

    def _run(self, order: _Order) -> None:
        draw = order.as_given()
        try:
            if order.queries:
                passed = self.renderer.draw_probed(draw, _COUNTS_PASSED, 0).passed
                for query in order.queries:
                    query.samples += passed
            elif self._start(draw, order):
                self._backlog.finish_drawing = self._finish_drawing
            self._account_for(order)
        except StenciltraceError as error:
            order.blame(error)
            raise

    @cython.cfunc
    def _start(self, draw: Any, order: _Order) -> cython.bint:
        if order.more_allowances:
            return bool(self.renderer.start_joined(draw, order, 1 + len(order.more_allowances)))
        return bool(self.renderer.start(draw, order))

    def _drawn(self, order: _Order, stop: int, amount: int) -> None:
        """For a draw that `Renderer.start` left to other threads."""
        try:
            check_stop(stop)
            order.spend(amount)
        except StenciltraceError as error:
            order.blame(error)
            raise

    @cython.cfunc
    def _account_for(self, order: _Order) -> None:
        order.spend(self.renderer.work)
        if self.renderer.read_past_end:
            self._report_overrun(order)

    def _report_overrun(self, order: _Order) -> None:
        with self._session.back_at(order.call, order.caller):
            self._session.unsupported("a draw that reads past the end of a vertex array, which GL leaves undefined,")


def _are_same(first: Any, second: Any) -> bool:
    """A program can tell 0 from -0."""
    return bool(first == second) and all(copysign(1, a) == copysign(1, b) for a, b in zip(first, second, strict=True))

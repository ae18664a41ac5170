"""From the enabled arrays and the indices to the geometry of a draw: what the array draws have in common.

Compiled by Cython.
"""

from array import array
from collections.abc import Sequence
from itertools import accumulate
from typing import Annotated, Any, NamedTuple, TypeAlias

import cython
from cython.cimports.stenciltrace.tuples import new_record

from stenciltrace.arrays import np
from stenciltrace.gl.base.enums import OneOf
from stenciltrace.gl.base.errors import MissingData, invalid_operation
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.arguments import bytes_in, offset_in
from stenciltrace.gl.dispatch.declarations import Action
from stenciltrace.gl.drawing.materials import note_open_material
from stenciltrace.gl.drawing.programs_in_use import executable_for
from stenciltrace.gl.drawing.submission import submit
from stenciltrace.gl.objects.buffers import BufferObject, WidenedIndices
from stenciltrace.gl.objects.vertex_arrays import ArrayBinding, ArrayFormat
from stenciltrace.gl.state.record import Stale
from stenciltrace.limits import check_limit
from stenciltrace.pipeline.draw import Attribute, Geometry, Run
from stenciltrace.pipeline.linkage import Slot
from stenciltrace.pipeline.native import kernels
from stenciltrace.registry import GL

IndexType: TypeAlias = Annotated[int, OneOf("an index type", "UNSIGNED_BYTE UNSIGNED_SHORT UNSIGNED_INT")]
INDEX_BYTES = {GL.UNSIGNED_BYTE: 1, GL.UNSIGNED_SHORT: 2, GL.UNSIGNED_INT: 4}


_BYTES_PER_UNPACKED = 64  # while it is converted
_DEFAULT_FORMAT = ArrayFormat(4, GL.FLOAT)
_INDICES_WORTH_AN_ENTRY = 100
_ONE_INDEX = array("I", [0])
_PACKED_FLOATS, _PATCHES = GL.UNSIGNED_INT_10F_11F_11F_REV, GL.PATCHES


class DrawPart(NamedTuple):
    """One draw of a multi-draw."""

    runs: Sequence[Run]
    number: int
    base_vertex: int = 0


def _not_recorded(gl: Context) -> MissingData:
    hint = "apitrace does not record the program's own arrays for this call; put them in a buffer object"
    return MissingData(f"the vertex arrays that {gl.call.name} reads", hint)


def _unpacked_floats(gl: Context, given: Attribute) -> Attribute:
    """The kernels do not read floats of 10 and 11 bits."""
    from stenciltrace.gl.formats.components import decode
    from stenciltrace.gl.formats.layouts import layout_of

    room = len(given.data) - given.offset - 4
    count = 0 if room < 0 else room // given.stride + 1 if given.stride else 1
    gl.session.budget.require(_BYTES_PER_UNPACKED * count)
    words = np.ndarray((count, 1), np.uint32, given.data, given.offset, (given.stride, 4))
    values = decode(layout_of(GL.RGB, given.type), words).color
    assert values is not None
    return Attribute(values.tobytes(), 0, given.stride and 16, 3, GL.FLOAT, False, given.divisor)


@cython.ccall
def enabled_arrays(gl: Context, has_own_memory: cython.bint = True) -> dict[Slot, Attribute]:
    """`has_own_memory` says whether apitrace records the program's own arrays for this call."""
    state = gl.vertex_array
    formats: dict[Slot, ArrayFormat] = state.formats
    bindings: dict[Slot, ArrayBinding] = state.bindings
    binding_of: dict[Slot, Slot] = state.binding_of
    divisors: dict[Slot, int] = state.divisors
    arrays: dict[Slot, Attribute] = {}
    for slot in state.enabled:
        binding_name = binding_of.get(slot, slot)
        binding = bindings.get(binding_name)
        if not has_own_memory and (binding is None or binding.is_for_one_draw):
            binding = ArrayBinding(_not_recorded(gl), 0, 0)
        if binding is None:
            continue
        source, start, stride, _ = cython.cast(tuple, binding)
        if type(source) is BufferObject:
            source = source.data
        elif isinstance(source, MissingData):
            _refuse_if_read(gl, slot, source)
            continue
        size, kind, normalized, offset = cython.cast(tuple, formats.get(slot, _DEFAULT_FORMAT))
        place = min(start + offset, len(source))
        given = new_record(Attribute, (source, place, stride, size, kind, normalized, divisors.get(binding_name, 0)))
        arrays[slot] = _unpacked_floats(gl, given) if kind == _PACKED_FLOATS else given
    if position := arrays.get(0) or arrays.get("gl_Vertex"):
        arrays[0] = arrays["gl_Vertex"] = position
    return arrays


def _refuse_if_read(gl: Context, slot: Slot, missing: MissingData) -> None:
    """Programs leave arrays enabled that no stage reads, so a missing one is a fault only if the draw needs it."""
    feeds = gl.submitter.prepare(gl, Geometry({}, ())).shading.linkage.feeds
    if slot in ("gl_Vertex", 0) or any(slot == fed for fed, _, _ in feeds):
        raise missing.with_traceback(None)


@cython.final
@cython.cclass
class _Drawing:
    """The action of an array draw."""

    geometry: Any
    given_runs: list[Run]  # with the empty ones
    parts: Any

    def __call__(self, gl: Context) -> None:
        arrays, runs, _, _, _ = cython.cast(tuple, self.geometry)
        submitter = gl.submitter
        draw = submitter.prepare(gl, self.geometry)
        linkage = draw.shading.linkage
        # With no position array, the fixed-function stage draws nothing.
        if not runs or ("gl_Vertex" not in arrays and "gl_Vertex" in [feed[0] for feed in linkage.feeds]):
            return
        if runs[0].mode == _PATCHES:
            raise invalid_operation("GL_PATCHES needs a tessellation shader")
        if "gl_Color" in arrays and gl.program and gl.lighting.color_material:
            note_open_material(gl, draw.shading)
        counts_primitives = len(runs) > 1 and (linkage.primitive_id >= 0 or executable_for(gl, "geometry"))
        if counts_primitives or linkage.vertex.reads_draw_parameters:
            parts = self.parts or [DrawPart([run], number) for number, run in enumerate(self.given_runs)]
            _submit_apart(gl, self.geometry, parts)
        else:
            submitter.draw(gl, draw)


@cython.ccall
def array_drawing(
    gl: Context,
    runs: list[Run],
    indices: Any = None,
    instances: cython.longlong = 1,
    base_instance: cython.longlong = 0,
    parts: Sequence[DrawPart] = (),
) -> Action:
    """`indices` is a view of 32-bit words. Without `parts`, each run is one draw of a multi-draw."""
    if gl.profile == "core" and gl.vertex_array is gl.vertex_arrays[0]:
        raise invalid_operation("a core profile needs a vertex array object to be bound")
    lowest: cython.longlong = 1 << 62
    highest: cython.longlong = 0
    total: cython.longlong = 0
    start: cython.longlong
    length: cython.longlong
    kept = []
    for run in runs:
        _, start, length = cython.cast(tuple, run)
        if length:
            kept.append(run)
            lowest, highest, total = min(lowest, start), max(highest, start + length), total + length
    reach: Any = max(highest - lowest if indices is None else len(indices), total, 64)
    check_limit("vertices", reach * instances)
    arrays = enabled_arrays(gl, has_own_memory="Indirect" not in gl.journal.call.name)
    if gl.recording is not None:
        arrays = {slot: given._replace(data=_kept(gl, given.data)) for slot, given in arrays.items()}
    drawing: _Drawing = _Drawing.__new__(_Drawing)
    drawing.geometry = new_record(Geometry, (arrays, kept, indices, instances, min(base_instance, 2**31 - 1)))
    drawing.given_runs, drawing.parts = runs, parts
    return drawing


def _submit_apart(gl: Context, geometry: Geometry, parts: Sequence[DrawPart]) -> None:
    """For shaders that can tell the draws of a multi-draw from one another."""
    for runs, number, base_vertex in parts:
        gl.draw_parameters = (base_vertex, geometry.base_instance, number)
        gl.journal.stale |= Stale.UNIFORMS
        if runs := [run for run in runs if run.length]:
            submit(gl, geometry._replace(runs=runs))
    gl.draw_parameters = (0, 0, 0)
    gl.journal.stale |= Stale.UNIFORMS


def _kept(gl: Context, data: Any) -> Any:
    """The data as it is now, whatever happens to its buffer object later."""
    if isinstance(data, bytes):
        return data
    copy = gl.session.budget.data_store(len(data))
    copy[:] = data
    return copy


@cython.cfunc
def _read_indices(gl: Context, count: cython.Py_ssize_t, kind: Any, pointer: Any) -> Any:
    """A copy, at 32 bits each. Programs draw the same part of a buffer over and over, so those are kept."""
    buffer, offset = gl.vertex_array.elements, offset_in(pointer)
    if not count or not buffer or offset is None:
        return _widened(bytes_in(pointer, "the indices", kind) if count else b"", count, kind)
    known = buffer.indices
    if known is None or known.version != buffer.version or known.room < 0:
        known = buffer.indices = WidenedIndices(buffer.version, len(buffer.data) + 10 * _INDICES_WORTH_AN_ENTRY)
    if (indices := known.get((offset, count, kind))) is None:
        indices = known[offset, count, kind] = _widened(memoryview(buffer.data)[offset:], count, kind)
        known.room -= count + _INDICES_WORTH_AN_ENTRY
    return indices


@cython.cfunc
def _widened(data: Any, count: cython.Py_ssize_t, kind: Any) -> Any:
    width: cython.Py_ssize_t = INDEX_BYTES[kind]
    if len(data) < count * width:
        raise MissingData("some indices", f"the call reads {count}, and there are {len(data) // width}")
    indices = _ONE_INDEX * count
    if count:
        kernels.widen_indices(data, width, indices, count)
    return memoryview(indices)


def element_drawing(
    gl: Context,
    parts: Sequence[tuple[int, int, Any, int]],
    kind: Any,
    instances: cython.longlong = 1,
    base_instance: cython.longlong = 0,
    first_number: cython.longlong = 0,
) -> Action:
    """Each part is a mode, a count, a pointer to indices, and a base vertex. The first is draw `first_number`."""
    options = gl.vertex_options
    check_limit("vertices", parts[0][1] if len(parts) == 1 else sum([part[1] for part in parts]))
    restarts = options.restart or options.restart_at_largest
    if len(parts) == 1 and not (restarts or first_number or parts[0][3]):  # nearly every draw
        mode, count, pointer, _ = parts[0]
        run = new_record(Run, (mode, 0, count))
        return array_drawing(gl, [run], _read_indices(gl, count, kind, pointer), instances, base_instance)
    pieces: list[tuple[int, memoryview]] = []
    ends = [0]  # among the pieces, of each part
    for mode, count, pointer, base_vertex in parts:
        given = _read_indices(gl, count, kind, pointer)
        indices = (np.asarray(given) + np.uint32(base_vertex & 0xFFFFFFFF)).data if base_vertex else given
        if restarts:
            marker = 256 ** INDEX_BYTES[kind] - 1 if options.restart_at_largest else options.restart_index
            cuts = [-1, *np.flatnonzero(np.asarray(given) == marker).tolist(), count]
            pieces += [(mode, indices[cuts[n] + 1 : cuts[n + 1]]) for n in range(len(cuts) - 1)]
        else:
            pieces.append((mode, indices))
        ends.append(len(pieces))
    starts = accumulate((len(piece) for _, piece in pieces), initial=0)
    runs = [Run(mode, start, len(piece)) for (mode, piece), start in zip(pieces, starts, strict=False)]
    joined = pieces[0][1] if len(pieces) == 1 else memoryview(b"".join(piece for _, piece in pieces)).cast("I")
    draws = [DrawPart(runs[ends[n] : ends[n + 1]], first_number + n, part[3]) for n, part in enumerate(parts)]
    return array_drawing(gl, runs, joined, instances, base_instance, draws)

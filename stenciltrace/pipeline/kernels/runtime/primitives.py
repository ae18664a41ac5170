"""Runs a draw's vertex and geometry programs, and keeps the primitives that come out instead of drawing them."""

from typing import Any

import cython
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.stenciltrace.pipeline.kernels.geometry.records import Places, VertexRun
from cython.cimports.stenciltrace.pipeline.kernels.job import SHADE_VERTICES, Job
from cython.cimports.stenciltrace.pipeline.kernels.machine.records import Emitted, PrimitiveBatch, TextureTable
from cython.cimports.stenciltrace.pipeline.kernels.memory import IntLanes

from stenciltrace.pipeline.codes import Stop
from stenciltrace.pipeline.kernels.common.addresses import address_of
from stenciltrace.pipeline.kernels.common.interrupts import keep_going
from stenciltrace.pipeline.kernels.common.numbers import broadcast_word
from stenciltrace.pipeline.kernels.geometry.assembly import shaded_vertex
from stenciltrace.pipeline.kernels.geometry.topology import find_places, pieces_of_primitive, primitive_count
from stenciltrace.pipeline.kernels.machine.emitting import STARTS_STRIP, STREAM_BITS
from stenciltrace.pipeline.kernels.machine.machine import Machine
from stenciltrace.pipeline.kernels.machine.wiring import exports_of
from stenciltrace.pipeline.kernels.runtime.executor import INSTANCE_WORK, VERTEX_WORK, VERTICES_WORTH_SHARING, Executor
from stenciltrace.pipeline.lanes import LANES
from stenciltrace.registry import GL

LABEL_WORDS = 5  # the fields of `primitives.Label`


@cython.final
@cython.cclass
class PrimitiveRunner:
    """For one `PrimitiveLinkage`. Each lane of a batch is one invocation of the program for one primitive."""

    machine: Machine
    kept_alive: list[Any]
    reads: cython.p_int  # for each input: its register, its vertex, the export that it reads or -1, and a fallback
    read_count: cython.int
    primitive_id: cython.int
    invocation_id: cython.int
    input_vertices: cython.int
    output_vertices: cython.int
    invocations: cython.int
    emitted: Emitted
    batch: PrimitiveBatch
    textures: TextureTable
    # Of the draw in hand
    executor: Executor
    first_provokes: cython.bint
    vertices: bytearray
    labels: bytearray
    made: cython.longlong

    def __init__(self, linkage: Any) -> None:
        self.machine = Machine(linkage.geometry)
        self.input_vertices, self.output_vertices, most, self.invocations, columns = linkage.geometry.emission
        self.kept_alive = [linkage.reads]
        self.reads = cython.cast(cython.p_int, address_of(linkage.reads))
        self.read_count = len(linkage.reads) // 4
        self.primitive_id, self.invocation_id = linkage.primitive_id, linkage.invocation_id
        self.emitted.most, self.emitted.column_count = most, columns
        self.machine.emitted = cython.address(self.emitted)

    def run(
        self, executor: Executor, draw: Any, uniforms: Any, textures: Any, first_number: cython.int
    ) -> tuple[int, bytearray, bytearray]:
        """A `Stop`, the vertices of every primitive in turn, and each one's label. `draw` gives the vertices."""
        job: cython.pointer[Job] = executor.job
        index: cython.int
        geometry = draw.geometry
        self.executor, self.first_provokes = executor, draw.raster.first_vertex_provokes
        self.vertices, self.labels, self.made, self.batch.used = bytearray(), bytearray(), 0, 0
        room = self.make_room()  # noqa: F841
        for index, texture in enumerate(textures):
            self.textures[index] = cython.cast(cython.p_void, cython.cast(cython.size_t, texture.address))
        self.machine.worker = executor.workers
        self.machine.load(cython.cast(cython.p_float, address_of(uniforms)), self.textures)
        executor.load_shading(draw.shading)
        executor.load_feeds(geometry.arrays, draw.current)
        count: cython.int = executor.load_geometry(geometry.runs, geometry.indices)
        job.stop, job.geometry.read_past_end, job.geometry.base_instance = Stop.NO, False, geometry.base_instance
        job.geometry.vertex_uniforms = cython.cast(cython.p_float, address_of(draw.shading.vertex_uniforms))
        for index in range(executor.threads):
            executor.workers[index].work = 0
        for index in range(geometry.instances):
            job.geometry.instance, job.next_item, job.end_item = index, 0, count
            executor.workers.work += INSTANCE_WORK + cython.cast(cython.longlong, count) * VERTEX_WORK
            executor.run(SHADE_VERTICES, count >= VERTICES_WORTH_SHARING)
            self.run_instance(first_number)
            if job.stop:
                break
        if executor.interruptions:
            raise executor.interruptions.pop()
        vertices, labels = self.vertices, self.labels
        del vertices[self.made * self.output_vertices * self.emitted.column_count * 4 :]
        del labels[self.made * LABEL_WORDS * 4 :]
        self.vertices, self.labels = bytearray(), bytearray()
        return int(job.stop), vertices, labels

    @cython.cfunc
    def make_room(self) -> Any:
        """For what one batch may emit. The caller keeps the result alive."""
        vertices: cython.size_t = LANES * (self.emitted.most + 1)
        column_bytes: cython.size_t = vertices * self.emitted.column_count * 4
        self.executor.require(column_bytes + vertices)
        room = bytearray(column_bytes + vertices)
        self.executor.workers.work += column_bytes // 16
        self.emitted.columns = cython.cast(cython.p_int, address_of(room))
        self.emitted.marks = cython.cast(cython.p_uchar, address_of(room)) + column_bytes
        return room

    @cython.cfunc
    def run_instance(self, number: cython.int) -> None:
        job: cython.pointer[Job] = self.executor.job
        batch: cython.pointer[PrimitiveBatch] = cython.address(self.batch)
        at = cython.declare(Places)
        index: cython.int
        n: cython.int
        invocation: cython.int
        corner: cython.int
        for index in range(job.geometry.run_count):
            run: cython.pointer[VertexRun] = job.geometry.runs + index
            primitives: cython.int = primitive_count(run.mode, run.length)
            pieces: cython.int = pieces_of_primitive(run.mode, run.length)
            for n in range(primitives * pieces):
                if job.stop:
                    return
                find_places(run, n, self.first_provokes, at)
                for invocation in range(self.invocations):
                    for corner in range(self.input_vertices):
                        batch.exports[corner][batch.used] = exports_of(job, shaded_vertex(job, at[corner]))
                    batch.primitive[batch.used] = number + n // pieces
                    batch.invocation[batch.used] = invocation
                    batch.used += 1
                    if batch.used == LANES:
                        self.run_batch()
            number += primitives
        if batch.used:
            self.run_batch()

    @cython.cfunc
    def run_batch(self) -> None:
        batch: cython.pointer[PrimitiveBatch] = cython.address(self.batch)
        alive = cython.declare(IntLanes)
        index: cython.int
        lane: cython.int
        for index in range(self.read_count):
            read: cython.p_int = self.reads + 4 * index
            lanes: cython.p_int = self.machine.integers(read[0])
            if read[2] < 0:
                broadcast_word(lanes, read[3])
            for lane in range(batch.used if read[2] >= 0 else 0):
                lanes[lane] = cython.cast(cython.p_int, batch.exports[read[1]][lane])[read[2]]
        if self.primitive_id >= 0:
            memcpy(self.machine.integers(self.primitive_id), batch.primitive, LANES * 4)
        if self.invocation_id >= 0:
            memcpy(self.machine.integers(self.invocation_id), batch.invocation, LANES * 4)
        for lane in range(LANES):
            alive[lane] = -1 if lane < batch.used else 0
        memset(self.emitted.count, 0, LANES * 4)
        broadcast_word(self.emitted.next_mark, STARTS_STRIP)
        self.executor.workers.work += batch.used * self.input_vertices * VERTEX_WORK
        if keep_going(self.executor.workers, LANES) and self.machine.run(alive):
            self.executor.job.stop = Stop.LOOP_LIMIT
        self.keep_primitives()
        batch.used = 0

    @cython.cfunc
    def keep_primitives(self) -> None:
        """Takes the strips apart, and drops what is too short to be a primitive."""
        size: cython.size_t = self.emitted.column_count * 4
        most: cython.longlong = self.made
        lane: cython.int
        vertex: cython.int
        corner: cython.int
        for lane in range(self.batch.used):
            most += self.emitted.count[lane]
        self.executor.workers.work += (most - self.made) * VERTEX_WORK
        if most * LABEL_WORDS * 4 > len(self.labels):
            most += most // 2
            self.executor.require(most * (self.output_vertices * size + LABEL_WORDS * 4))
            self.vertices += bytes(most * self.output_vertices * size - len(self.vertices))
            self.labels += bytes(most * LABEL_WORDS * 4 - len(self.labels))
        vertices: cython.p_char = cython.cast(cython.p_char, self.vertices)
        labels: cython.p_int = cython.cast(cython.p_int, cython.cast(cython.p_char, self.labels))
        strip = cython.declare(VertexRun)
        at = cython.declare(Places)
        strip.mode = GL.TRIANGLE_STRIP if self.output_vertices == 3 else GL.LINE_STRIP
        for lane in range(self.batch.used):
            made_before: cython.longlong = self.made
            first: cython.int = lane * (self.emitted.most + 1)
            for vertex in range(first, first + self.emitted.count[lane]):
                if self.emitted.marks[vertex] & STARTS_STRIP:
                    strip.start = vertex
                n: cython.int = vertex + 1 - strip.start - self.output_vertices
                if n < 0:
                    continue
                find_places(cython.address(strip), n, self.first_provokes, at)
                for corner in range(self.output_vertices):
                    source: cython.p_int = self.emitted.columns + at[corner] * self.emitted.column_count
                    memcpy(vertices + (self.made * self.output_vertices + corner) * size, source, size)
                label: cython.p_int = labels + self.made * LABEL_WORDS
                label[0], label[1] = self.batch.primitive[lane], self.executor.job.geometry.instance
                label[2], label[3] = self.batch.invocation[lane], self.made - made_before
                label[4] = self.emitted.marks[vertex] & STREAM_BITS
                self.made += 1

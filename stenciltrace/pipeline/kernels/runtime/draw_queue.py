"""Lets small draws be rasterised by other threads while Python reads the next calls.

A draw's vertices are shaded at once, so its arrays are free to change. Its textures and its target are not: whoever
touches a plane has the queue finished first.
"""

from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.pythread import (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)
from cython.cimports.libc.stdlib import calloc, free, malloc
from cython.cimports.libc.string import memcmp, memcpy, memset
from cython.cimports.stenciltrace.pipeline.kernels.common.records import TargetState
from cython.cimports.stenciltrace.pipeline.kernels.geometry.records import (
    ClusterPointer,
    GeometryState,
    RunPointer,
    Vertex,
    VertexPointer,
)
from cython.cimports.stenciltrace.pipeline.kernels.job import Job, Worker, WorkerPointer
from cython.cimports.stenciltrace.pipeline.kernels.runtime.records import Queue, QueuedDraw, QueuePointer

from stenciltrace.pipeline.codes import Stop
from stenciltrace.pipeline.kernels.common.addresses import size_of
from stenciltrace.pipeline.kernels.runtime.bands import plan_bands
from stenciltrace.pipeline.kernels.runtime.executor import Executor
from stenciltrace.pipeline.kernels.runtime.stripes import (
    QUEUED_DRAWS,
    STRIPES_FOR_EACH_THREAD,
    draws_done,
    help_with_draw,
    lock_queue,
    queued,
    serve_queue,
    wake_threads,
)
from stenciltrace.pipeline.kernels.runtime.threads import free_worker, start_thread
from stenciltrace.registry import GL

MOST_QUEUED_BYTES = 262144  # of one draw; a larger one keeps all the threads busy by itself
DRAWS_WORTH_WAKING = 32
WIDEST_PRIMITIVE = 260  # how far a point or a line may reach beyond its vertices


@cython.cfunc
@cython.nogil
def find_queued_rows(draw: cython.pointer[QueuedDraw], vertices: cython.int) -> cython.void:
    job: cython.pointer[Job] = cython.address(draw.job)
    margin: cython.int = 2 if job.raster.all_filled else WIDEST_PRIMITIVE
    lowest: cython.int = 1 << 30
    highest: cython.int = -(1 << 30)
    in_front: cython.bint = True
    index: cython.int
    for index in range(job.geometry.run_count):
        if not GL.TRIANGLES <= job.geometry.runs[index].mode <= GL.POLYGON:
            margin = WIDEST_PRIMITIVE
    for index in range(vertices):
        vertex: cython.pointer[Vertex] = job.geometry.vertices + index
        lowest = min(lowest, vertex.at.y)
        highest = max(highest, vertex.at.y)
        in_front &= vertex.clip[3] > 0
    draw.bottom = max((lowest >> 8) - margin & ~1, job.reach.bottom) if in_front else job.reach.bottom
    draw.top = min((highest >> 8) + margin + 1, job.reach.top) if in_front else job.reach.top


@cython.cfunc
@cython.inline
@cython.nogil
def moved(address: cython.p_void, old: cython.p_char, new: cython.p_char) -> cython.p_void:
    return new + (cython.cast(cython.p_char, address) - old)


@cython.final
@cython.cclass
class DrawQueue:
    queue: cython.pointer[Queue]
    worker_memory: cython.p_void
    executor: Executor
    on_done: Any
    entries: list[Any]  # for each queued draw: what keeps its memory alive, and its label
    reported: cython.longlong
    done: cython.longlong

    def __init__(self, executor: Executor, on_done: Any) -> None:
        """`on_done` is given each draw's label, its `Stop` and the work of rasterising it, in order."""
        self.executor, self.on_done, self.entries = executor, on_done, [None] * QUEUED_DRAWS
        self.worker_memory = calloc(executor.threads * cython.sizeof(Worker) + 64, 1)
        self.queue = queue = cython.cast(QueuePointer, calloc(1, cython.sizeof(Queue)))
        if not queue or not self.worker_memory:
            raise MemoryError
        queue.lock = PyThread_allocate_lock()
        queue.workers = cython.cast(WorkerPointer, (cython.cast(cython.size_t, self.worker_memory) + 63) // 64 * 64)
        queue.stripe_count = STRIPES_FOR_EACH_THREAD * executor.threads
        if not queue.lock or not start_thread(queue.workers, cython.NULL):
            raise MemoryError
        queue.threads = 1

    def __del__(self) -> None:
        """Before the garbage collector may clear anything that the threads use."""
        index: cython.int
        if not self.queue or not self.queue.threads:
            return
        self.abandon()
        lock_queue(self.queue)
        self.queue.is_closing = True
        wake_threads(self.queue, 1, self.queue.threads)
        PyThread_release_lock(self.queue.lock)
        for index in range(self.queue.threads):
            if index:
                PyThread_acquire_lock(self.queue.workers[index].done, WAIT_LOCK)
            free_worker(self.queue.workers + index)
        PyThread_free_lock(self.queue.lock)
        self.queue.threads = 0

    def __dealloc__(self) -> None:
        index: cython.int
        for index in range(QUEUED_DRAWS if self.queue else 0):
            free(self.queue.draws[index].memory)
        free(self.queue)
        free(self.worker_memory)

    def add(self, draw: Any, label: Any) -> int | None:
        """The `Stop` of its vertex stage; or None, and nothing is done, if it is too large."""
        executor: Executor = self.executor
        geometry, shading = draw.geometry, draw.shading
        self.report_up_to(max(self.done, self.queue.added + 1 - QUEUED_DRAWS))
        index_bytes: cython.size_t = 0 if geometry.indices is None else 4 * len(geometry.indices)
        if index_bytes > MOST_QUEUED_BYTES:
            return None
        vertices: cython.int = executor.load(draw)
        if executor.scratch_used + index_bytes + size_of(shading.fragment_uniforms) > MOST_QUEUED_BYTES:
            return None
        executor.prepare_instance(shading, vertices, False)
        if executor.interruptions:
            raise executor.interruptions.pop()
        if not executor.job.stop:
            is_large: cython.bint = plan_bands(executor.job, vertices, 1)
            self.copy_job(vertices, index_bytes, size_of(shading.fragment_uniforms))
            self.entries[self.queue.added % QUEUED_DRAWS] = draw, label
            self.publish(is_large)
        return int(executor.job.stop)

    def finish(self) -> None:
        if self.reported < self.queue.added:
            self.report_up_to(self.queue.added)

    @cython.cfunc
    def copy_job(self, vertices: cython.int, index_bytes: cython.size_t, uniform_bytes: cython.size_t) -> None:
        draw: cython.pointer[QueuedDraw] = queued(self.queue, self.queue.added)
        previous: cython.pointer[QueuedDraw] = queued(self.queue, self.queue.added + QUEUED_DRAWS - 1)
        scratch: cython.p_char = self.executor.scratch
        used: cython.size_t = self.executor.scratch_used
        if used + index_bytes + uniform_bytes >= draw.memory_size:
            free(draw.memory)
            draw.memory_size = used + index_bytes + uniform_bytes + 1
            draw.memory = cython.cast(cython.p_char, malloc(draw.memory_size))
            if not draw.memory:
                draw.memory_size = 0
                raise MemoryError
        job: cython.pointer[Job] = cython.address(draw.job)
        job[0] = self.executor.job[0]
        geometry: cython.pointer[GeometryState] = cython.address(job.geometry)
        if used:
            memcpy(draw.memory, scratch, used)
        geometry.vertices = cython.cast(VertexPointer, moved(geometry.vertices, scratch, draw.memory))
        geometry.exports = cython.cast(cython.p_float, moved(geometry.exports, scratch, draw.memory))
        geometry.runs = cython.cast(RunPointer, moved(geometry.runs, scratch, draw.memory))
        geometry.clusters = cython.cast(ClusterPointer, moved(geometry.clusters, scratch, draw.memory))
        if geometry.indices:
            geometry.indices = cython.cast(cython.p_uint, memcpy(draw.memory + used, geometry.indices, index_bytes))
        job.fragment_uniforms = cython.cast(
            cython.p_float, memcpy(draw.memory + used + index_bytes, job.fragment_uniforms, uniform_bytes)
        )
        draw.changes_target = (
            memcmp(cython.address(job.target), cython.address(previous.job.target), cython.sizeof(TargetState)) != 0
        )
        memset(draw.work, 0, self.queue.stripe_count * cython.sizeof(cython.longlong))
        find_queued_rows(draw, vertices)

    @cython.cfunc
    def publish(self, is_large: cython.bint) -> None:
        queue: cython.pointer[Queue] = self.queue
        lock_queue(queue)
        queue.added += 1
        self.done = draws_done(queue)
        if is_large or queue.added - self.done >= DRAWS_WORTH_WAKING:
            self.start_threads()
            wake_threads(queue, 1, queue.threads)
        PyThread_release_lock(queue.lock)

    @cython.cfunc
    @cython.exceptval(check=False)
    def start_threads(self) -> cython.void:
        """Under the lock. If one cannot start, the others do its share."""
        queue: cython.pointer[Queue] = self.queue
        while queue.threads < self.executor.threads:
            worker: cython.pointer[Worker] = queue.workers + queue.threads
            worker.index, worker.queue = queue.threads, queue
            if not start_thread(worker, serve_queue):
                return
            queue.threads += 1

    @cython.cfunc
    def report_up_to(self, end: cython.longlong) -> None:
        """Waits for those draws, and helps with them. After an error, the rest are dropped."""
        index: cython.int
        try:
            while self.reported < end:
                while self.done <= self.reported:
                    self.help()
                    if self.executor.interruptions:
                        raise self.executor.interruptions.pop()
                    PyErr_CheckSignals()
                draw: cython.pointer[QueuedDraw] = queued(self.queue, self.reported)
                work: cython.longlong = 0
                for index in range(self.queue.stripe_count):
                    work += draw.work[index]
                _, label = self.entries[self.reported % QUEUED_DRAWS]
                self.entries[self.reported % QUEUED_DRAWS] = None
                self.reported += 1
                self.on_done(label, draw.job.stop, work)
        except BaseException:
            self.abandon()
            raise

    @cython.cfunc
    @cython.exceptval(check=False)
    def help(self) -> cython.void:
        with cython.nogil:
            self.done = help_with_draw(self.queue, self.reported)

    @cython.cfunc
    def abandon(self) -> None:
        number: cython.longlong
        for number in range(self.reported, self.queue.added):
            queued(self.queue, number).job.stop = Stop.INTERRUPTED
        while self.done < self.queue.added:
            self.reported = self.done
            self.help()
        self.reported, self.entries = self.done, [None] * QUEUED_DRAWS

"""Runs draws: the kernels' door to Python."""

from operator import itemgetter
from typing import Any
from weakref import WeakKeyDictionary

import cython
from cython.cimports.cpython.pythread import PyThread_allocate_lock, PyThread_free_lock
from cython.cimports.libc.stdlib import calloc, free, malloc
from cython.cimports.libc.string import memset
from cython.cimports.stenciltrace.pipeline.kernels.fragment.records import SHADE_FIRST
from cython.cimports.stenciltrace.pipeline.kernels.geometry.records import (
    Cluster,
    ClusterPointer,
    Feed,
    FeedTable,
    RunPointer,
    Vertex,
    VertexPointer,
    VertexRun,
)
from cython.cimports.stenciltrace.pipeline.kernels.job import (
    MEASURE_CLUSTERS,
    RASTERISE,
    SHADE_VERTICES,
    Job,
    JobPointer,
    Task,
    Worker,
    WorkerPointer,
)
from cython.cimports.stenciltrace.pipeline.kernels.probe.records import GroupCount, ProbeState

from stenciltrace.pipeline.codes import Stop
from stenciltrace.pipeline.kernels.common.addresses import address_of
from stenciltrace.pipeline.kernels.geometry.clusters import CLUSTER, form_clusters
from stenciltrace.pipeline.kernels.geometry.feeds import load_feed
from stenciltrace.pipeline.kernels.geometry.topology import primitive_count
from stenciltrace.pipeline.kernels.machine.machine import Machine
from stenciltrace.pipeline.kernels.machine.wiring import LoadedLinks
from stenciltrace.pipeline.kernels.probe.observing import FACE_SHIFT, OUTCOME_BITS, TIED, TRANSPARENT
from stenciltrace.pipeline.kernels.runtime.bands import plan_bands
from stenciltrace.pipeline.kernels.runtime.loading import (
    load_raster,
    load_rows,
    load_target,
    load_tests,
    load_writes,
    settle_job,
    tally_needs_alpha,
)
from stenciltrace.pipeline.kernels.runtime.threads import dismiss, serve, share_task, start_thread

# Waking a thread costs about as much as shading this many vertices.
VERTICES_WORTH_SHARING = 1500
CLUSTERS_WORTH_SHARING = 500
CLUSTERS_WORTH_MEASURING = 16
VERTEX_WORK = 64
INSTANCE_WORK = 2000
MOST_WORK = 4611686018427387904  # 2**62, the ceiling of its limit


@cython.final
@cython.cclass
class Executor:
    job: cython.pointer[Job]
    workers: cython.pointer[Worker]
    worker_memory: cython.p_void  # they lie in this, aligned
    threads: cython.int
    scratch: cython.p_char
    scratch_size: cython.size_t
    scratch_used: cython.size_t
    feeds: FeedTable
    most_work: cython.longlong
    loaded: Any  # for each linkage: its links, and a pair of machines for each thread
    interruptions: list[Any]
    require: Any
    # The parts of the last draw, which keep alive the memory that the job points into.
    raster: Any
    tests: Any
    writes: Any
    target: Any
    linkage: Any

    def __init__(self, threads: cython.int, require: Any, most_work: int, most_records: int) -> None:
        index: cython.int
        self.job = cython.cast(JobPointer, calloc(1, cython.sizeof(Job)))
        self.worker_memory = calloc(threads * cython.sizeof(Worker) + 64, 1)
        if not self.job or not self.worker_memory:
            raise MemoryError
        self.workers = cython.cast(WorkerPointer, (cython.cast(cython.size_t, self.worker_memory) + 63) // 64 * 64)
        self.job.lock = PyThread_allocate_lock()
        if not self.job.lock:
            raise MemoryError
        self.threads = threads
        self.require = require
        self.job.geometry.feeds = cython.address(self.feeds[0])
        self.job.most_work = self.most_work = most_work
        self.job.most_records = most_records
        self.interruptions = []
        self.loaded = WeakKeyDictionary()
        self.job.interruptions = cython.cast(cython.p_void, self.interruptions)
        for index in range(threads):
            self.workers[index].job = self.job
            self.workers[index].index = index

    def __dealloc__(self) -> None:
        index: cython.int
        for index in range(self.threads):
            dismiss(self.workers + index)
        if self.threads:
            PyThread_free_lock(self.job.lock)
        free(self.worker_memory)
        free(self.job)
        free(self.scratch)

    def probe(
        self,
        serial: cython.int,
        pixel: Any,
        stencil_writers: Any,
        depth_writers: Any,
        outcomes: Any,
        counts_passed: cython.bint,
    ) -> None:
        """Watch the next draw. A `serial` other than 0 asks for a tally."""
        probe: cython.pointer[ProbeState] = cython.address(self.job.probe)
        probe.active = True
        probe.serial = serial
        probe.tally = serial != 0
        probe.counts_passed = counts_passed
        probe.everywhere = probe.tally or counts_passed or outcomes is not None
        probe.x, probe.y = pixel or (-1, -1)
        if stencil_writers is not None:
            load_rows(cython.address(probe.stencil_writers), stencil_writers)
        if depth_writers is not None:
            load_rows(cython.address(probe.depth_writers), depth_writers)
        if outcomes is not None:
            load_rows(cython.address(probe.outcomes), outcomes)

    def draw(self, draw: Any) -> int:
        """Returns a `Stop`."""
        job: cython.pointer[Job] = self.job
        geometry, shading = draw.geometry, draw.shading
        try:
            vertices: cython.int = self.load(draw)
            instance: cython.int
            for instance in range(geometry.instances):
                job.geometry.instance = instance
                self.prepare_instance(shading, vertices, True)
                if not job.stop:
                    self.run(RASTERISE, plan_bands(job, vertices, self.threads))
                if job.stop:
                    break
        finally:
            memset(cython.address(job.probe), 0, cython.sizeof(ProbeState))
        if self.interruptions:
            raise self.interruptions.pop()
        return int(job.stop)

    def allow(self, statements: cython.int) -> None:
        """The draws that follow may each do the work of so many."""
        self.job.most_work = self.most_work * min(statements, MOST_WORK // max(self.most_work, 1))

    def must_shade(self, draw: Any) -> bool:
        _, _, shading, raster, tests, writes, target = cython.cast(tuple, draw)
        self.load_state(raster, tests, writes, target)
        self.load_shading(shading)
        settle_job(self.job)
        return bool(self.job.route == SHADE_FIRST or tally_needs_alpha(self.job))

    @property
    def read_past_end(self) -> bool:
        return bool(self.job.geometry.read_past_end)

    @property
    def work(self) -> int:
        index: cython.int
        total: cython.longlong = 0
        for index in range(self.threads):
            total += self.workers[index].work
        return total

    @property
    def primitives(self) -> int:
        index: cython.int
        total: cython.longlong = 0
        for index in range(self.job.geometry.run_count):
            total += primitive_count(self.job.geometry.runs[index].mode, self.job.geometry.runs[index].length)
        return total

    def take_groups(self) -> list[tuple[int, ...]]:
        """Each thread's groups, with the fields of `probe.Group`."""
        groups: list[tuple[int, ...]] = []
        index: cython.int
        place: cython.int
        for index in range(self.threads):
            worker: cython.pointer[Worker] = self.workers + index
            for place in range(worker.tally.capacity):
                group: cython.pointer[GroupCount] = worker.tally.groups + place
                if group.fragments:
                    fate = (group.fate >> FACE_SHIFT & 1, group.fate & OUTCOME_BITS)
                    stencil = (group.stencil & 0xFFFF, group.stencil >> 16 & 0xFFFF)
                    writers = (group.stencil_writer, group.depth_writer)
                    traits = (group.fate & TRANSPARENT != 0, group.fate & TIED != 0)
                    pixel = (group.first_pixel & 0xFFFFFF, group.first_pixel >> 32)
                    groups.append((*fate, *stencil, *writers, *traits, group.fragments, *pixel))
            free(worker.tally.groups)
            worker.tally.groups = worker.tally.last = cython.NULL
            worker.tally.capacity = worker.tally.count = 0
        return groups

    def take_passed(self) -> int:
        index: cython.int
        total: cython.longlong = 0
        for index in range(self.threads):
            total += self.workers[index].passed
            self.workers[index].passed = 0
        return total

    def take_records(self) -> list[dict[str, Any]]:
        """Within an instance one thread draws the probed row, so sorting by instance puts them in order."""
        records = []
        index: cython.int
        place: cython.int
        for index in range(self.threads):
            for place in range(self.workers[index].record_count):
                records.append(self.workers[index].records[place])
            self.workers[index].record_count = 0
        return sorted(records, key=itemgetter("instance"))

    @cython.cfunc
    def load(self, draw: Any) -> cython.int:
        """Returns how many vertices are to be shaded."""
        job: cython.pointer[Job] = self.job
        geometry, current, shading, raster, tests, writes, target = cython.cast(tuple, draw)
        if not job.probe.active:
            job.probe.y = -1
        self.load_state(raster, tests, writes, target)
        self.load_shading(shading)
        settle_job(job)
        arrays, runs, indices, _, job.geometry.base_instance = cython.cast(tuple, geometry)
        self.load_feeds(arrays, current)
        job.stop = Stop.NO
        job.geometry.read_past_end = False
        job.geometry.instance = 0
        index: cython.int
        for index in range(self.threads):
            self.workers[index].work = 0
        return self.load_geometry(runs, indices)

    @cython.cfunc
    def load_state(self, raster: Any, tests: Any, writes: Any, target: Any) -> None:
        if raster is not self.raster:
            load_raster(cython.address(self.job.raster), raster)
        if tests is not self.tests:
            load_tests(cython.address(self.job.tests), tests)
        if writes is not self.writes:
            load_writes(cython.address(self.job.writes), writes)
        if target is not self.target:
            load_target(cython.address(self.job.target), target)
        self.raster, self.tests, self.writes, self.target = raster, tests, writes, target

    @cython.cfunc
    def load_shading(self, shading: Any) -> None:
        job: cython.pointer[Job] = self.job
        index: cython.int
        linkage = shading.linkage
        if linkage is not self.linkage:
            if linkage not in self.loaded:
                machines = [(Machine(linkage.vertex), Machine(linkage.fragment)) for _ in range(self.threads)]
                self.loaded[linkage] = LoadedLinks(linkage), machines
            links, machines = self.loaded[linkage]
            job.links = cython.cast(LoadedLinks, links).links
            for index in range(self.threads):
                vertex_machine, fragment_machine = machines[index]
                self.workers[index].geometry.vertex_machine = cython.cast(cython.p_void, vertex_machine)
                job.fragment_machines[index] = cython.cast(cython.p_void, fragment_machine)
                cython.cast(Machine, vertex_machine).worker = self.workers + index
            self.linkage = linkage
        job.fragment_uniforms = cython.cast(cython.p_float, address_of(shading.fragment_uniforms))
        for index, texture in enumerate(shading.vertex_textures):
            job.geometry.vertex_textures[index] = cython.cast(
                cython.p_void, cython.cast(cython.size_t, texture.address)
            )
        for index, texture in enumerate(shading.fragment_textures):
            job.fragment_textures[index] = cython.cast(cython.p_void, cython.cast(cython.size_t, texture.address))

    @cython.cfunc
    def load_feeds(self, arrays: Any, current: Any) -> None:
        job: cython.pointer[Job] = self.job
        job.geometry.feed_count = 0
        for slot, registers, is_integer in self.linkage.feeds:
            feed: cython.pointer[Feed] = job.geometry.feeds + job.geometry.feed_count
            load_feed(feed, arrays.get(slot), current[slot])
            feed.registers = registers
            feed.integer = is_integer
            job.geometry.feed_count += 1
        load_feed(cython.address(job.geometry.edge_flags), arrays.get("edge flag"), current["edge flag"])

    @cython.cfunc
    def load_geometry(self, runs: Any, indices: Any) -> cython.int:
        """Decide which vertices to shade, make room for them, and return how many there are."""
        job: cython.pointer[Job] = self.job
        start: cython.longlong
        length: cython.longlong
        lowest: cython.longlong = 0xFFFFFFFF
        highest: cython.longlong = -1
        index: cython.longlong
        job.geometry.indices = job.geometry.gathered = cython.NULL
        if indices is None:
            for run in runs:
                _, start, length = cython.cast(tuple, run)
                lowest = min(lowest, start)
                highest = max(highest, start + length - 1)
        else:
            job.geometry.indices = cython.cast(cython.p_uint, address_of(indices))
            length = len(indices)
            for index in range(length):
                lowest = min(lowest, job.geometry.indices[index])
                highest = max(highest, job.geometry.indices[index])
            if highest - lowest >= 2 * length:
                # The indices are so scattered that it is cheaper to shade a vertex for each.
                job.geometry.indices, job.geometry.gathered = job.geometry.gathered, job.geometry.indices
                lowest, highest = 0, length - 1
        job.geometry.first_element = lowest
        vertices: cython.size_t = max(highest - lowest + 1, 0)

        job.geometry.run_count = len(runs)
        vertex_bytes: cython.size_t = vertices * cython.sizeof(Vertex)
        export_bytes: cython.size_t = vertices * job.links.export_count * 4
        run_bytes: cython.size_t = job.geometry.run_count * cython.sizeof(VertexRun)
        most_clusters: cython.size_t = job.geometry.run_count
        for run in runs:
            _, _, length = cython.cast(tuple, run)
            most_clusters += length // CLUSTER
        self.reserve(vertex_bytes + export_bytes + run_bytes + most_clusters * cython.sizeof(Cluster))
        job.geometry.vertices = cython.cast(VertexPointer, self.scratch)
        job.geometry.exports = cython.cast(cython.p_float, self.scratch + vertex_bytes)
        job.geometry.runs = cython.cast(RunPointer, self.scratch + vertex_bytes + export_bytes)
        job.geometry.clusters = cython.cast(ClusterPointer, self.scratch + vertex_bytes + export_bytes + run_bytes)
        for index in range(job.geometry.run_count):
            job.geometry.runs[index].mode, start, job.geometry.runs[index].length = cython.cast(tuple, runs[index])
            job.geometry.runs[index].start = start - lowest if indices is None else start
        form_clusters(job)
        return vertices

    @cython.cfunc
    def reserve(self, size: cython.size_t) -> None:
        self.scratch_used = size
        if size > self.scratch_size:
            self.require(size)
            free(self.scratch)
            self.scratch = cython.cast(cython.p_char, malloc(size))
            self.scratch_size = size if self.scratch else 0
            if not self.scratch:
                raise MemoryError

    @cython.cfunc
    def prepare_instance(self, shading: Any, vertices: cython.int, may_share: cython.bint) -> None:
        """All that comes before rasterising."""
        job: cython.pointer[Job] = self.job
        uniforms = shading.vertex_uniforms
        index: cython.int
        self.workers.work += INSTANCE_WORK
        for index in range(job.geometry.run_count):
            self.workers.work += cython.cast(cython.longlong, job.geometry.runs[index].length) * VERTEX_WORK
        job.end_item = 0
        for end, next_uniforms in (*shading.later_vertex_uniforms, (vertices, None)):
            job.geometry.vertex_uniforms = cython.cast(cython.p_float, address_of(uniforms))
            job.next_item = job.end_item
            job.end_item = min(end, vertices)
            self.run(SHADE_VERTICES, may_share and job.end_item - job.next_item >= VERTICES_WORTH_SHARING)
            uniforms = next_uniforms
        if not job.stop and job.raster.all_filled and job.geometry.cluster_count >= CLUSTERS_WORTH_MEASURING:
            job.next_item, job.end_item = 0, job.geometry.cluster_count
            self.run(MEASURE_CLUSTERS, may_share and job.geometry.cluster_count >= CLUSTERS_WORTH_SHARING)

    @cython.cfunc
    def run(self, task: Task, shared: cython.bint) -> None:
        threads: cython.int = self.threads if shared else 1
        index: cython.int
        for index in range(1, threads):
            if not start_thread(self.workers + index, serve):
                threads = 1
                break
        with cython.nogil:
            share_task(self.workers, threads, task)

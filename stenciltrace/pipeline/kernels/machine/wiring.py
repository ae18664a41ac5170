"""Which of a program's registers the pipeline fills and reads, and where a vertex keeps its outputs."""

from typing import Any

import cython
from cython.cimports.stenciltrace.pipeline.kernels.job import Job
from cython.cimports.stenciltrace.pipeline.kernels.machine.links import ExportTable, Links, VaryingLink, VaryingTable

from stenciltrace.pipeline.codes import MAX_DRAW_BUFFERS


@cython.cfunc
def load_links(links: cython.pointer[Links], linkage: Any) -> None:
    index: cython.int
    links.vertex_id = linkage.vertex_id
    links.instance_id = linkage.instance_id
    links.position = linkage.position
    links.point_size = linkage.point_size
    links.clip_distances = linkage.clip_distances
    links.export_count = len(linkage.exports)
    for index in range(links.export_count):
        links.exports[index] = linkage.exports[index]
    links.has_centroid = False
    links.varying_count = len(linkage.varyings)
    for index in range(links.varying_count):
        link: cython.pointer[VaryingLink] = links.varyings + index
        varying = linkage.varyings[index]
        link.register_index, sources, link.fallback, link.interpolation, link.sprite_component, link.at_centroid = (
            varying
        )
        link.source = sources
        links.has_centroid |= link.at_centroid
    links.frag_coord = linkage.frag_coord
    links.reads_frag_coord = max(linkage.frag_coord) >= 0
    links.front_facing = linkage.front_facing
    links.primitive_id = linkage.primitive_id
    for index in range(MAX_DRAW_BUFFERS):
        links.colors[index] = linkage.colors[index]
    links.second_color = linkage.second_color
    links.sample_id = linkage.sample_id
    links.sample_position = linkage.sample_position
    links.sample_mask_in = linkage.sample_mask_in
    links.sample_mask = linkage.sample_mask
    links.reads_samples = (
        max(links.sample_id, links.sample_mask_in, links.sample_position[0], links.sample_position[1]) >= 0
    )
    links.alpha_is_fixed = linkage.alpha_is_fixed
    links.per_sample = linkage.fragment.per_sample
    links.early_tests = linkage.fragment.early_tests
    links.frag_depth = linkage.frag_depth
    links.stencil_ref = linkage.stencil_ref
    links.discards = linkage.fragment.discards
    links.needs_derivatives = linkage.fragment.needs_derivatives


@cython.final
@cython.cclass
class LoadedLinks:
    links: Links
    exports: ExportTable
    varyings: VaryingTable

    def __init__(self, linkage: Any) -> None:
        self.links.exports = cython.address(self.exports[0])
        self.links.varyings = cython.address(self.varyings[0])
        load_links(cython.address(self.links), linkage)


@cython.cfunc
@cython.inline
@cython.nogil
def exports_of(job: cython.pointer[Job], vertex: cython.int) -> cython.p_float:
    exports: cython.p_float = job.geometry.exports + cython.cast(cython.longlong, vertex) * job.links.export_count
    return exports

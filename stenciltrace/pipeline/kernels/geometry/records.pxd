# Attributes, vertices and the primitives that they make. Array sizes are those of pipeline/lanes.py and pipeline/codes.py.

from stenciltrace.pipeline.kernels.raster.records cimport Corner

cdef struct Feed:
    unsigned char* data  # NULL where the attribute has no array
    long long available, stride
    int size, type, divisor
    bint normalized, bgra, integer
    int registers[4]
    double constant[4]

cdef struct VertexRun:
    int mode, start, length

# Some primitives of a run, and the rows that they may cover.
cdef struct Cluster:
    int run, first, count
    int bottom, top

cdef struct Vertex:
    Corner at
    int outside  # a bit for each clip plane that it is beyond
    float clip[4]
    float size
    bint starts_edge

# A batch of vertices on its way from the machine's registers.
cdef struct PlacedVertices:
    float clip[4][64]
    float window[3][64]
    float inverse_w[64]
    int snapped[2][64]
    int outside[64]

# The vertices of a draw, and the primitives that they make.
cdef struct GeometryState:
    Feed* feeds
    Feed edge_flags
    int feed_count, run_count, instance, base_instance
    VertexRun* runs
    Cluster* clusters
    int cluster_count
    unsigned int* indices   # NULL where vertices are taken in order
    unsigned int* gathered  # where not NULL, shaded vertex n is element gathered[n]; else it is first_element + n
    long long first_element
    Vertex* vertices
    float* exports

    float* vertex_uniforms
    void* vertex_textures[64]
    bint read_past_end

# One thread's part in that.
cdef struct GeometryWork:
    void* vertex_machine
    int primitives  # so far in this band

ctypedef Vertex* VertexPointer
ctypedef VertexRun* RunPointer
ctypedef Cluster* ClusterPointer
ctypedef int Places[6]  # of a primitive's vertices, with the adjacent ones
ctypedef Feed FeedTable[64]

# The C form of pipeline/linkage.py. Array sizes are those of pipeline/codes.py.

cdef struct VaryingLink:
    int register_index, interpolation, sprite_component
    int source[2]
    float fallback
    bint at_centroid

cdef struct Links:
    int vertex_id, instance_id, point_size, front_facing, primitive_id, frag_depth, stencil_ref
    int position[4]
    int frag_coord[4]
    int colors[8][4]
    int second_color[4]
    int sample_id, sample_mask_in, sample_mask
    int sample_position[2]
    int clip_distances, export_count, varying_count
    int* exports  # these two lie in the linkage's `LoadedLinks`
    VaryingLink* varyings
    bint discards, needs_derivatives, reads_frag_coord
    bint reads_samples, per_sample, has_centroid, early_tests, alpha_is_fixed

ctypedef int ExportTable[392]
ctypedef VaryingLink VaryingTable[192]

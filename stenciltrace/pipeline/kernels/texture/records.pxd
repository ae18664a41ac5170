# The C form of a texture (see pipeline/texture.py), and the working space of one lookup.
# Array sizes are those of pipeline/lanes.py and pipeline/codes.py.

cdef enum TexelKind:
    TEXEL_BYTES  # four bytes, which are filtered as they lie, with 8-bit weights
    TEXEL_SRGB
    TEXEL_WORDS  # four floats or integers
    TEXEL_DEPTH
    TEXEL_STENCIL

cdef struct TextureState:
    void* levels[15]
    int pitches[15]     # texels from one row to the next
    int level_count
    int size[3]         # of the base level; the last counts slices, layers or faces
    int dimensions      # the axes that are filtered
    int layer_axis      # which coordinate chooses an array's layer, or 0
    int samples         # a texel's samples lie in as many rows
    bint is_cube, seamless, normalized, is_integer
    TexelKind kind
    int swizzle[5]  # the last is for LONE_COMPONENT
    int wrap[3]
    bint uses_border
    int border[4]       # as a gathered texel
    bint min_linear, mag_linear, needs_lod, blends_levels
    float min_lod, max_lod, lod_bias, last_level
    int compare_func    # or 0
    float lowest, highest

# A texel for each lane. Bytes stay packed in the first row.
cdef union Texels:
    int words[4][64]
    float values[4][64]

# Along one axis, the two texels that each lane lies between.
cdef struct Taps:
    int size[64]
    int index[2][64]    # always inside the image
    int outside[2][64]  # all bits where the border stands in for the texel
    float weight[64]    # of the second

cdef struct Footprint:
    float coordinate[3][64]
    float reference[64]
    float slope[2][3][64]  # along window x and y, for each coordinate
    float lod[64]
    float linear[64]       # 1 where the filter is linear, 0 where it is nearest
    bint any_linear
    int level[64]
    float level_weight[64]
    int pitch[64]
    int layer[64]
    Taps taps[3]

ctypedef TextureState* TexturePointer

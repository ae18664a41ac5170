"""Small numbers whose meaning Python and the kernels share."""

from enum import IntEnum

MAX_DRAW_BUFFERS = 8
MAX_CLIP_PLANES = 8
MAX_VARYINGS = 192  # components
MAX_ATTRIBUTES = 32
MAX_FEEDS = 64  # inputs of one vertex program
MAX_SAMPLES = 16
MAX_THREADS = 16
MAX_TEXTURES = 64  # for one program
MAX_TEXEL_READS = 16  # that a probe notes for one fragment
LONE_COMPONENT = 4  # what a shadow lookup asks for if it gives a float, which DEPTH_TEXTURE_MODE ALPHA does not blank
MAX_LEVELS = 15  # of one texture
MAX_POINT_SIZE = 255
MAX_LINE_WIDTH = 255
SUBPIXELS = 256  # vertices are snapped to this many places across a pixel

SWIZZLE_ZERO = 4
SWIZZLE_ONE = 5


class Face(IntEnum):
    FRONT = 0
    BACK = 1


class Outcome(IntEnum):
    """What became of a fragment. The first three reached the stencil test, and index a face's operations."""

    STENCIL_FAILED = 0
    DEPTH_FAILED = 1
    PASSED = 2
    ALPHA_FAILED = 3
    DISCARDED = 4
    SCISSORED = 5
    # GL never makes these fragments; they are what a primitive would have covered.
    CULLED = 6
    CLIPPED_NEAR = 7
    CLIPPED_FAR = 8
    MASKED = 9  # a sample that alpha to coverage, the sample coverage or a sample mask took away


class Interpolation(IntEnum):
    SMOOTH = 0
    FLAT = 1
    NOPERSPECTIVE = 2


class Storage(IntEnum):
    """How a colour plane holds its values: `image.ColorKind` as a number."""

    UNORM8 = 0
    SRGB8 = 1
    UNORM = 2
    SNORM = 3
    FLOAT = 4
    INT = 5
    UINT = 6


class Stop(IntEnum):
    """Why a draw ended early."""

    NO = 0
    LOOP_LIMIT = 1
    INTERRUPTED = 2
    OUT_OF_MEMORY = 3
    WORK_LIMIT = 4

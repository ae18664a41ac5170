"""Reading a texel for each lane, and blending two such sets."""

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.stenciltrace.pipeline.kernels.texture.lookup import Lookup
from cython.cimports.stenciltrace.pipeline.kernels.texture.records import (
    TEXEL_BYTES,
    TEXEL_DEPTH,
    TEXEL_SRGB,
    TEXEL_STENCIL,
    TEXEL_WORDS,
    Footprint,
    Texels,
    TextureState,
)

from stenciltrace.pipeline.codes import SWIZZLE_ONE, SWIZZLE_ZERO
from stenciltrace.pipeline.kernels.common.elementary import binary_logarithm, power_of_two
from stenciltrace.pipeline.kernels.common.numbers import broadcast_word, mask_of, merged_bits
from stenciltrace.pipeline.kernels.texture.levels import BITS_OF_ONE
from stenciltrace.pipeline.lanes import LANES

EVEN_BYTES = 0x00FF00FF
HALF_OF_EACH = 0x00800080


@cython.cfunc
@cython.inline
@cython.nogil
def gathered_rows(texture: cython.pointer[TextureState]) -> cython.int:
    """How many rows of a `Texels` the texture fills."""
    return 4 if texture.kind in (TEXEL_WORDS, TEXEL_SRGB) else 1


@cython.cfunc
@cython.inline
@cython.nogil
def byte_as_float(word: cython.int, channel: cython.int) -> cython.float:
    level: cython.float = word >> (8 * channel) & 255
    return level / 255


@cython.cfunc
@cython.nogil
def decode_srgb(texels: cython.pointer[Texels]) -> cython.void:
    knee: cython.float = 0.04045
    slope: cython.float = 12.92
    lift: cython.float = 0.055
    gamma: cython.float = 2.4
    one: cython.float = 1
    channel: cython.int
    lane: cython.int
    for channel in range(3, -1, -1):  # the packed bytes are in red's place
        for lane in range(LANES):
            texels.values[channel][lane] = byte_as_float(texels.words[0][lane], channel)
    for channel in range(3):
        for lane in range(LANES):
            value: cython.float = texels.values[channel][lane]
            curved: cython.float = power_of_two(gamma * binary_logarithm((value + lift) / (one + lift)))
            texels.values[channel][lane] = value / slope if value <= knee else curved


@cython.cfunc
@cython.inline
@cython.nogil
def have_one_level(levels: cython.p_int) -> cython.bint:
    differences: cython.int = 0
    lane: cython.int
    for lane in range(LANES):
        differences |= levels[lane] ^ levels[0]
    return differences == 0


@cython.cfunc
@cython.nogil
def gather_texels(
    texture: cython.pointer[TextureState], levels: cython.p_int, offsets: cython.p_int, texels: cython.pointer[Texels]
) -> cython.void:
    channel: cython.int
    lane: cython.int
    if texture.kind == TEXEL_WORDS:
        for lane in range(LANES):
            words: cython.p_int = cython.cast(cython.p_int, texture.levels[levels[lane]])
            for channel in range(4):
                texels.words[channel][lane] = words[4 * cython.cast(cython.size_t, offsets[lane]) + channel]
    elif texture.kind == TEXEL_STENCIL:
        for lane in range(LANES):
            texels.words[0][lane] = cython.cast(cython.p_ushort, texture.levels[levels[lane]])[offsets[lane]]
    elif have_one_level(levels):
        words = cython.cast(cython.p_int, texture.levels[levels[0]])
        for lane in range(0, LANES, 8):  # unrolled, since the loop would cost as much as its body
            for channel in range(8):
                texels.words[0][lane + channel] = words[offsets[lane + channel]]
    else:
        for lane in range(0, LANES, 8):
            for channel in range(8):
                words = cython.cast(cython.p_int, texture.levels[levels[lane + channel]])
                texels.words[0][lane + channel] = words[offsets[lane + channel]]
    if texture.kind == TEXEL_SRGB:
        decode_srgb(texels)


@cython.cfunc
@cython.nogil
def replace_texels(
    texture: cython.pointer[TextureState], texels: cython.pointer[Texels], where: cython.p_int, texel: cython.p_int
) -> cython.void:
    row: cython.int
    lane: cython.int
    for row in range(gathered_rows(texture)):
        word: cython.int = texel[row]
        for lane in range(LANES):
            texels.words[row][lane] = merged_bits(where[lane], word, texels.words[row][lane])


@cython.cfunc
@cython.nogil
def compare_depths(func: cython.int, at: cython.pointer[Footprint], texels: cython.pointer[Texels]) -> cython.void:
    """The low three bits of NEVER to ALWAYS say whether less, equal and greater pass."""
    lane: cython.int
    for lane in range(LANES):
        depth: cython.float = texels.values[0][lane]
        order: cython.int = 1 if at.reference[lane] < depth else 2 if at.reference[lane] == depth else 4
        texels.words[0][lane] = mask_of(func & order != 0) & BITS_OF_ONE


@cython.cfunc
@cython.inline
@cython.nogil
def blended_pairs(first: cython.uint, second: cython.uint, weight: cython.uint) -> cython.uint:
    """Two channels at once, each with room for its product with a weight of up to 256."""
    even: cython.uint = EVEN_BYTES
    rounding: cython.uint = HALF_OF_EACH
    first &= even
    return ((first << 8) + ((second & even) - first) * weight + rounding) >> 8 & even


@cython.cfunc
@cython.nogil
def blend_texels(
    texture: cython.pointer[TextureState],
    texels: cython.pointer[Texels],
    others: cython.pointer[Texels],
    weights: cython.p_float,
) -> cython.void:
    half: cython.float = 0.5
    row: cython.int
    lane: cython.int
    if texture.kind == TEXEL_BYTES:
        for lane in range(LANES):
            weight: cython.int = cython.cast(cython.int, weights[lane] * 256 + half)
            first: cython.uint = texels.words[0][lane]
            second: cython.uint = others.words[0][lane]
            odd: cython.uint = blended_pairs(first >> 8, second >> 8, weight)
            texels.words[0][lane] = blended_pairs(first, second, weight) | odd << 8
        return
    for row in range(gathered_rows(texture)):
        for lane in range(LANES):
            value: cython.float = texels.values[row][lane]
            blended: cython.float = value + (others.values[row][lane] - value) * weights[lane]
            texels.values[row][lane] = blended if weights[lane] > 0 else value


@cython.cfunc
@cython.inline
@cython.nogil
def deliver_component(
    texture: cython.pointer[TextureState], texels: cython.pointer[Texels], channel: cython.int, result: cython.p_float
) -> cython.void:
    lane: cython.int
    if channel >= SWIZZLE_ZERO:
        one: cython.int = 1 if texture.is_integer else BITS_OF_ONE
        broadcast_word(cython.cast(cython.p_int, result), one if channel == SWIZZLE_ONE else 0)
    elif texture.kind == TEXEL_BYTES:
        for lane in range(LANES):
            result[lane] = byte_as_float(texels.words[0][lane], channel)
    else:
        memcpy(result, texels.words[0 if texture.kind >= TEXEL_DEPTH else channel], LANES * 4)


@cython.cfunc
@cython.nogil
def deliver_texels(
    texture: cython.pointer[TextureState], texels: cython.pointer[Texels], lookup: cython.pointer[Lookup]
) -> cython.void:
    component: cython.int
    deliver_component(texture, texels, texture.swizzle[lookup.component], lookup.result[0])
    for component in range(1, 4):
        deliver_component(texture, texels, texture.swizzle[component], lookup.result[component])

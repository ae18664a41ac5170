"""Internal formats: what a texture or a renderbuffer keeps of each pixel (OpenGL 3.3, section 3.8.3)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from stenciltrace.arrays import np
from stenciltrace.gl.base.budget import Budget
from stenciltrace.gl.base.enums import refuse_enum
from stenciltrace.gl.base.errors import Unsupported, invalid_operation
from stenciltrace.gl.formats.layouts import Array, Pixels
from stenciltrace.pipeline.codes import SWIZZLE_ONE, SWIZZLE_ZERO
from stenciltrace.pipeline.fill import color_as_stored
from stenciltrace.pipeline.image import ColorKind, Image, color_as_floats, quantise_depth
from stenciltrace.registry import ENUMS, GL, enum_name

# How the stored channels read. Luminance, intensity, depth and stencil are kept in red's place.
SWIZZLES = {
    GL.ALPHA: (SWIZZLE_ZERO, SWIZZLE_ZERO, SWIZZLE_ZERO, 3),
    GL.LUMINANCE: (0, 0, 0, SWIZZLE_ONE),
    GL.LUMINANCE_ALPHA: (0, 0, 0, 3),
    GL.INTENSITY: (0, 0, 0, 0),
    GL.RED: (0, SWIZZLE_ZERO, SWIZZLE_ZERO, SWIZZLE_ONE),
    GL.RG: (0, 1, SWIZZLE_ZERO, SWIZZLE_ONE),
    GL.RGB: (0, 1, 2, SWIZZLE_ONE),
    GL.RGBA: (0, 1, 2, 3),
}
_CHANNELS = {base: sorted({each for each in swizzle if each < SWIZZLE_ZERO}) for base, swizzle in SWIZZLES.items()}
_CHANNEL_MASKS = {base: sum(1 << channel for channel in channels) for base, channels in _CHANNELS.items()}


class Format(NamedTuple):
    base: int
    color: ColorKind | None = None
    depth_bits: int = 0
    stencil_bits: int = 0
    coarse_bits: tuple[int, ...] = ()  # for each channel, where drivers really keep fewer than eight
    compression: str = ""
    texel_type: int = GL.UNSIGNED_BYTE  # the pixel type that has the bits of a driver's texel

    @property
    def planes(self) -> tuple[str, ...]:
        return (
            ("color",) * bool(self.color) + ("depth",) * bool(self.depth_bits) + ("stencil",) * bool(self.stencil_bits)
        )

    @property
    def is_integer(self) -> bool:
        return self.color in ("int", "uint")

    @property
    def channels(self) -> list[int]:
        """Those that hold something."""
        return _CHANNELS.get(self.base, [])

    def allocate(self, budget: Budget, width: int, height: int, layers: int = 1, samples: int = 1) -> Image:
        mask = _CHANNEL_MASKS.get(self.base, 0)
        image = budget.image(
            width,
            height,
            layers,
            color=self.color,
            channels=mask.bit_length() or 4,
            depth_bits=self.depth_bits,
            stencil_bits=self.stencil_bits,
            samples=samples,
        )
        image.channel_mask = mask
        image.is_intensity = self.base == GL.INTENSITY
        return image

    def require_suited_to(self, planes: tuple[str, ...], is_integer: bool) -> None:
        if planes[0] != self.planes[0] or is_integer != self.is_integer:
            given, kept = _described(planes, is_integer), _described(self.planes, self.is_integer)
            raise invalid_operation(f"the pixels are {given} values, but the texture holds {kept} values")

    def store(self, image: Image, region: tuple[Any, ...], pixels: Pixels) -> None:
        if image.color is not None and pixels.color is not None:
            colors = _coarsened(pixels.color, self.coarse_bits) if self.coarse_bits else pixels.color
            _copy_channels(image.color[region], color_as_stored(colors, self.color), self.channels)
        if image.depth is not None and pixels.depth is not None:
            image.depth[region] = quantise_depth(pixels.depth, self.depth_bits)
        if image.stencil is not None and pixels.stencil is not None:
            image.stencil[region] = pixels.stencil & 0xFF


def _described(planes: tuple[str, ...], is_integer: bool) -> str:
    return "integer colour" if is_integer else planes[0].replace("color", "colour")


def _coarsened(colors: Array, bits: tuple[int, ...]) -> Array:
    steps = (1 << np.array(bits)) - 1
    rounded: Array = np.rint(np.clip(color_as_floats(colors, None), 0, 1) * steps) / steps
    return rounded


def _copy_channels(stored: Array, values: Array, channels: list[int]) -> None:
    if len(channels) == 4:
        stored[...] = values
        return
    for channel in channels:
        stored[..., channel] = values[..., channel]


_SIZED_KINDS: dict[str, ColorKind] = {
    **dict.fromkeys(["", "2", "4", "5", "8"], "unorm8"),
    **dict.fromkeys(["10", "12", "16"], "unorm"),
    **dict.fromkeys(["_SNORM", "8_SNORM", "16_SNORM"], "snorm"),
    **dict.fromkeys(["16F", "32F"], "float"),
    **dict.fromkeys(["8I", "16I", "32I"], "int"),
    **dict.fromkeys(["8UI", "16UI", "32UI"], "uint"),
}
_TEXEL_TYPES = {
    GL.BYTE: "_SNORM 8_SNORM 8I",
    GL.UNSIGNED_SHORT: "10 12 16 16UI LUMINANCE16_ALPHA16",
    GL.SHORT: "16_SNORM 16I",
    GL.UNSIGNED_INT: "32UI",
    GL.INT: "32I",
    GL.HALF_FLOAT: "16F",
    GL.FLOAT: "32F",
    GL.UNSIGNED_INT_2_10_10_10_REV: "RGB10_A2 RGB10_A2UI",
    GL.UNSIGNED_INT_10F_11F_11F_REV: "R11F_G11F_B10F",
    GL.UNSIGNED_INT_5_9_9_9_REV: "RGB9_E5",
}
_TYPE_BY_SIZE = {size: texel_type for texel_type, sizes in _TEXEL_TYPES.items() for size in sizes.split()}
_OTHER_COLORS: dict[ColorKind, dict[int, str]] = {
    "unorm8": {
        GL.LUMINANCE_ALPHA: "LUMINANCE6_ALPHA2 LUMINANCE8_ALPHA8",
        GL.RGB: "RGB_S3TC RGB4_S3TC",
        GL.RGBA: "BGRA BGRA8 RGBA_S3TC RGBA4_S3TC",
    },
    "srgb8": {
        GL.LUMINANCE: "SLUMINANCE SLUMINANCE8 COMPRESSED_SLUMINANCE",
        GL.LUMINANCE_ALPHA: "SLUMINANCE_ALPHA SLUMINANCE8_ALPHA8 COMPRESSED_SLUMINANCE_ALPHA",
        GL.RED: "SR8",
        GL.RGB: "SRGB SRGB8 COMPRESSED_SRGB",
        GL.RGBA: "SRGB_ALPHA SRGB8_ALPHA8 COMPRESSED_SRGB_ALPHA",
    },
    "unorm": {GL.LUMINANCE_ALPHA: "LUMINANCE12_ALPHA4 LUMINANCE12_ALPHA12 LUMINANCE16_ALPHA16", GL.RGBA: "RGB10_A2"},
    "snorm": {GL.LUMINANCE_ALPHA: "LUMINANCE8_ALPHA8_SNORM LUMINANCE16_ALPHA16_SNORM"},
    "float": {GL.RGB: "R11F_G11F_B10F RGB9_E5"},
    "uint": {GL.RGBA: "RGB10_A2UI"},
}
_COARSE = {
    "R3_G3_B2": (GL.RGB, (3, 3, 2, 8)),
    "LUMINANCE4_ALPHA4": (GL.LUMINANCE_ALPHA, (4, 4, 4, 4)),
    "RGB4": (GL.RGB, (4, 4, 4, 8)),
    "RGB5": (GL.RGB, (5, 5, 5, 8)),
    "RGB565": (GL.RGB, (5, 6, 5, 8)),
    "RGBA2": (GL.RGBA, (4, 4, 4, 4)),
    "RGBA4": (GL.RGBA, (4, 4, 4, 4)),
    "RGB5_A1": (GL.RGBA, (5, 5, 5, 1)),
}
_COMPRESSED: dict[str, tuple[int, ColorKind, str]] = {
    "RGB_S3TC_DXT1": (GL.RGB, "unorm8", "DXT1"),
    "SRGB_S3TC_DXT1": (GL.RGB, "srgb8", "DXT1"),
    **{f"RGBA_S3TC_DXT{n}": (GL.RGBA, "unorm8", f"DXT{n}") for n in "135"},
    **{f"SRGB_ALPHA_S3TC_DXT{n}": (GL.RGBA, "srgb8", f"DXT{n}") for n in "135"},
    "RGBA_BPTC_UNORM": (GL.RGBA, "unorm8", "BPTC"),
    "SRGB_ALPHA_BPTC_UNORM": (GL.RGBA, "srgb8", "BPTC"),
    "RED_RGTC1": (GL.RED, "unorm8", "RGTC1"),
    "RG_RGTC2": (GL.RG, "unorm8", "RGTC2"),
    "LUMINANCE_LATC1": (GL.LUMINANCE, "unorm8", "RGTC1"),
    "LUMINANCE_ALPHA_LATC2": (GL.LUMINANCE_ALPHA, "unorm8", "RGTC2"),
    "RGB8_ETC2": (GL.RGB, "unorm8", "ETC"),
    "SRGB8_ETC2": (GL.RGB, "srgb8", "ETC"),
    "RGB8_PUNCHTHROUGH_ALPHA1_ETC2": (GL.RGBA, "unorm8", "ETC+A1"),
    "SRGB8_PUNCHTHROUGH_ALPHA1_ETC2": (GL.RGBA, "srgb8", "ETC+A1"),
    "RGBA8_ETC2_EAC": (GL.RGBA, "unorm8", "ETC+EAC"),
    "SRGB8_ALPHA8_ETC2_EAC": (GL.RGBA, "srgb8", "ETC+EAC"),
    "R11_EAC": (GL.RED, "unorm", "EAC1"),
    "RG11_EAC": (GL.RG, "unorm", "EAC2"),
    "SIGNED_R11_EAC": (GL.RED, "snorm", "EAC1"),
    "SIGNED_RG11_EAC": (GL.RG, "snorm", "EAC2"),
    "SIGNED_RED_RGTC1": (GL.RED, "snorm", "RGTC1"),
    "SIGNED_RG_RGTC2": (GL.RG, "snorm", "RGTC2"),
    "SIGNED_LUMINANCE_LATC1": (GL.LUMINANCE, "snorm", "RGTC1"),
    "SIGNED_LUMINANCE_ALPHA_LATC2": (GL.LUMINANCE_ALPHA, "snorm", "RGTC2"),
}


def _color_format(base: int, kind: ColorKind, size: str) -> Format:
    """`size` is the end of the format's name, or for an irregular one all of it."""
    return Format(base, kind, texel_type=_TYPE_BY_SIZE.get(size, GL.UNSIGNED_BYTE))


def _named_formats() -> Iterator[tuple[str, Format]]:
    """Not every name that this makes up is a constant of GL."""
    for stem in ("ALPHA", "LUMINANCE", "LUMINANCE_ALPHA", "INTENSITY", "RED", "R", "RG", "RGB", "RGBA"):
        base = ENUMS["RED" if stem == "R" else stem]
        yield f"COMPRESSED_{stem}", Format(base, "unorm8")
        yield from (
            (stem + size, _color_format(base, kind, size)) for size, kind in _SIZED_KINDS.items() if stem + size != "R"
        )
    for kind, bases in _OTHER_COLORS.items():
        yield from ((name, _color_format(base, kind, name)) for base, names in bases.items() for name in names.split())
    for name, (base, bits) in _COARSE.items():
        yield name, Format(base, "unorm8", coarse_bits=bits)
    for name, (base, kind, scheme) in _COMPRESSED.items():
        yield f"COMPRESSED_{name}", Format(base, kind, compression=scheme)
    yield "ETC1_RGB8_OES", Format(GL.RGB, "unorm8", compression="ETC")
    for size, depth_bits in {"": 24, "16": 16, "24": 24, "32": 32, "32F": 32}.items():
        yield f"DEPTH_COMPONENT{size}", Format(GL.DEPTH_COMPONENT, depth_bits=depth_bits)
    for name, depth_bits in {"DEPTH_STENCIL": 24, "DEPTH24_STENCIL8": 24, "DEPTH32F_STENCIL8": 32}.items():
        yield name, Format(GL.DEPTH_STENCIL, depth_bits=depth_bits, stencil_bits=8)
    for size in ("", "1", "4", "8", "16"):  # drivers give eight bits whatever is asked for
        yield f"STENCIL_INDEX{size}", Format(GL.STENCIL_INDEX, stencil_bits=8)


_FORMATS = {
    **{
        count: Format(base, "unorm8")
        for count, base in enumerate((GL.LUMINANCE, GL.LUMINANCE_ALPHA, GL.RGB, GL.RGBA), 1)
    },
    **{
        value: format
        for name, format in _named_formats()
        if (value := ENUMS.get(name) or ENUMS.get(f"{name}_EXT") or ENUMS.get(f"{name}_ARB"))
    },
}


def format_of(internal_format: Any) -> Format:
    if (value := int(internal_format)) in _FORMATS:
        return _FORMATS[value]
    if enum_name(value).startswith("GL_COMPRESSED_"):
        raise Unsupported(enum_name(value))
    refuse_enum(value, "an internal format", "use one such as GL_RGBA8 or GL_DEPTH24_STENCIL8")

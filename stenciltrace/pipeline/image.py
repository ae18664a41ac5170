"""Storage for pixels: a window, a renderbuffer or one level of a texture."""

import copy
import sys
from array import array
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from stenciltrace.arrays import NDArray, np
from stenciltrace.pipeline.codes import Storage
from stenciltrace.pipeline.plane import Code, Plane
from stenciltrace.pipeline.samples import SAMPLE_POSITIONS

# `unorm8` and `srgb8` are bytes. The others take four bytes a channel: `unorm` and `snorm` are floats that are
# clamped when drawn to, and `int` and `uint` keep an integer's bits in a float's place.
ColorKind = Literal["unorm8", "srgb8", "unorm", "snorm", "float", "int", "uint"]


class Image:
    """Planes indexed `[layer, y, x]`, bottom row first, that start as zero bytes.

    Colour always has four channels. Those beyond `channels` are never drawn to, and read as (0, 0, 0, 1).
    Depth holds values in 0..1 that are already rounded to `depth_bits`.
    With several samples, a plane has a row for each: sample s of the pixels at y is in row `y * samples + s`.
    """

    def __init__(
        self,
        width: int,
        height: int,
        layers: int = 1,
        *,
        color: ColorKind | None = None,
        channels: int = 4,
        depth_bits: int = 0,
        stencil_bits: int = 0,
        samples: int = 1,
    ) -> None:
        assert samples in SAMPLE_POSITIONS
        self.width, self.height, self.layers, self.samples = width, height, layers, samples
        self.viewed: tuple[Image, int] | None = None  # the image whose memory this one has, and from which layer on
        self.color_kind, self.channels = color, channels
        self.channel_mask = (1 << channels) - 1  # bit 0 for red; a format such as ALPHA narrows it
        self.is_intensity = False  # whether alpha should read as red
        self.depth_bits, self.stencil_bits = depth_bits, stencil_bits
        self.planes: dict[str, Plane] = {}
        # For a tally: the serial number of the draw or fill that last wrote each value, or 0.
        self.writers: dict[str, Plane] = {}
        self.invalidated: set[tuple[str, int]] = set()  # the buffers and layers whose values GL has made undefined
        if depth_bits:
            self.planes["depth"] = self.new_plane("f")
        if stencil_bits:
            self.planes["stencil"] = self.new_plane("H")
        if color:
            opaque = pixel_bits((0, 0, 0, 255)) if channels < 4 and self.holds_bytes else 0
            plane = self.planes["color"] = self.new_plane("B" if self.holds_bytes else "f", 4, first_bits=opaque)
            if channels < 4 and not self.holds_bytes:
                (plane.array.view(np.uint32) if color in ("int", "uint") else plane.array)[..., 3] = 1

    @property
    def holds_bytes(self) -> bool:
        return self.color_kind in ("unorm8", "srgb8")

    @property
    def storage(self) -> Storage:
        return Storage[(self.color_kind or "unorm8").upper()]

    @property
    def color(self) -> NDArray[Any] | None:
        return self.planes["color"].array if self.color_kind else None

    @property
    def depth(self) -> NDArray["np.float32"] | None:
        return self.planes["depth"].array if self.depth_bits else None

    @property
    def stencil(self) -> NDArray["np.uint16"] | None:
        return self.planes["stencil"].array if self.stencil_bits else None

    def new_plane(self, code: Code, *channels: int, first_bits: int = 0) -> Plane:
        shape = (self.layers, self.height * self.samples, self.width, *channels)
        return Plane(shape, code, is_drawn_to=bool(self.depth_bits or self.stencil_bits), first_bits=first_bits)

    def writers_of(self, buffer: str) -> Plane:
        if buffer not in self.writers:
            whole, first = self.viewed or (None, 0)
            self.writers[buffer] = whole.writers_of(buffer).layers(first, self.layers) if whole else self.new_plane("i")
        return self.writers[buffer]

    def view(self, first_layer: int, layers: int, color: ColorKind | None = None) -> "Image":
        """Some of the layers, in the same memory. Their colours may be taken for another kind of the same size."""
        assert 0 <= first_layer < first_layer + layers <= self.layers
        view = copy.copy(self)
        view.layers, view.color_kind, view.viewed = layers, color or self.color_kind, (self, first_layer)
        assert view.holds_bytes == self.holds_bytes and bool(view.color_kind) == bool(self.color_kind)
        view.planes = {name: plane.layers(first_layer, layers) for name, plane in self.planes.items()}
        view.writers, view.invalidated = {}, set()
        return view


class Surface(NamedTuple):
    """One layer of an image, as a framebuffer holds it."""

    image: Image
    layer: int = 0
    sample: int | None = None  # the one that is read; by default, colour is resolved and the rest is sample 0's

    def plane(self, buffer: str) -> NDArray[Any]:
        """One sample's `color`, `depth` or `stencil` values, indexed `[y, x]`, in the image's own memory."""
        return self.every_sample(buffer)[:, self.sample or 0]

    def every_sample(self, buffer: str) -> NDArray[Any]:
        """Likewise, indexed `[y, sample, x]`."""
        rows: NDArray[Any] = self.image.planes[buffer].array[self.layer]
        return rows.reshape(self.image.height, self.image.samples, *rows.shape[1:])

    def pixel(self, buffer: str, x: int, y: int) -> list[Any]:
        """One sample's values as they are stored."""
        return self.image.planes[buffer].pixel(self.layer, x, y * self.image.samples + (self.sample or 0))

    def as_read(self, buffer: str) -> "Surface":
        """Where a reader finds that buffer's values: here, or for the colour of several samples in a copy."""
        image = self.image
        if image.samples == 1 or self.sample is not None or buffer != "color" or image.color_kind in ("int", "uint"):
            return self
        resolved = Surface(Image(image.width, image.height, color=image.color_kind))
        if image.holds_bytes:
            image.planes["color"].average_rows(self.layer, image.samples, resolved.image.planes["color"])
        else:
            resolved.plane("color")[...] = mean_of_samples(self.every_sample("color"))
        return resolved

    def top_first(self, buffer: str, width: int, height: int, *, as_bytes: bool = False) -> memoryview:
        """A copy of the lower left corner, as a reader finds it."""
        image, layer, sample = self.as_read(buffer)
        rows = (sample or 0, image.samples)
        return image.planes[buffer].top_first(layer, width, height, as_bytes=as_bytes, rows=rows)

    def rows(self, buffer: str) -> memoryview:
        return self.image.planes[buffer].rows(self.layer)

    def writers(self, buffer: str) -> Plane:
        return self.image.writers_of(buffer)


class Box(NamedTuple):
    """The pixels with left <= x < right and bottom <= y < top."""

    left: int
    bottom: int
    right: int
    top: int

    def within(self, other: "Box | None") -> "Box":
        if other is None:
            return self
        left, bottom = min(max(self.left, other.left), other.right), min(max(self.bottom, other.bottom), other.top)
        return Box(left, bottom, max(left, min(self.right, other.right)), max(bottom, min(self.top, other.top)))

    def holds(self, x: int, y: int) -> bool:
        return self.left <= x < self.right and self.bottom <= y < self.top

    @property
    def area(self) -> int:
        return (self.right - self.left) * (self.top - self.bottom)

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.bottom, self.top), slice(self.left, self.right)


class Target(NamedTuple):
    """What a draw writes to. No surface is smaller than `width` by `height`."""

    width: int
    height: int
    colors: tuple[Surface | None, ...]  # by draw buffer
    depth: Surface | None
    stencil: Surface | None
    layers: int = 1  # in a layered framebuffer, so many from each surface's own on
    default_samples: int = 1  # where there is no surface

    @property
    def samples(self) -> int:
        surface = self.stencil or self.depth or next(filter(None, self.colors), None)
        return surface.image.samples if surface else self.default_samples

    @property
    def sample_positions(self) -> tuple[tuple[float, float], ...]:
        return SAMPLE_POSITIONS[self.samples]

    def sample(self, index: int | None) -> "Target":
        """For reading that sample. A surface that has only one gives that."""
        depth, stencil, *colors = (
            surface._replace(sample=index) if surface and surface.image.samples > 1 else surface
            for surface in (self.depth, self.stencil, *self.colors)
        )
        return self._replace(colors=tuple(colors), depth=depth, stencil=stencil)

    def layer(self, index: int) -> "Target":
        depth, stencil, *colors = (
            surface and surface._replace(layer=surface.layer + index)
            for surface in (self.depth, self.stencil, *self.colors)
        )
        return self._replace(colors=tuple(colors), depth=depth, stencil=stencil, layers=1)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    @property
    def stencil_bits(self) -> int:
        return self.stencil.image.stencil_bits if self.stencil else 0


def pixel_bits(channels: Iterable[int]) -> int:
    """Four bytes, as the word that they make in memory."""
    return int.from_bytes(channels, sys.byteorder)


def float_bits(value: float) -> int:
    return pixel_bits(array("f", [value]).tobytes())


def mean_of_samples(values: NDArray[Any]) -> NDArray[Any]:
    """From floats indexed `[y, sample, x]`. They are added in order, so that every processor rounds alike."""
    total: NDArray[Any] = values[:, 0].astype(np.float64)
    with np.errstate(all="ignore"):
        for sample in range(1, values.shape[1]):
            total += values[:, sample]
        total /= values.shape[1]
        return total.astype(np.float32)


def color_as_floats(values: NDArray[Any], kind: ColorKind | None) -> NDArray["np.float32"]:
    """Stored colours as numbers: bytes scaled to 0..1, integers by their value."""
    if kind in ("int", "uint"):
        return values.view(np.int32 if kind == "int" else np.uint32).astype(np.float32)
    return values / np.float32(255) if values.dtype == np.uint8 else values


def color_as_bytes(values: NDArray[Any]) -> NDArray["np.uint8"]:
    """Colours in 0..1, rounded to eight bits as the kernels round them."""
    clamped = np.clip(np.nan_to_num(values), 0, 1).astype(np.float32)
    rounded: NDArray[np.uint8] = np.rint(clamped * np.float32(255)).astype(np.uint8)
    return rounded


def srgb_decoded(colors: NDArray[Any]) -> NDArray[Any]:
    """Linear colours, from bytes. Alpha is not encoded."""
    values = color_as_floats(colors, None)
    rgb = values[..., :3]
    values[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return values


def srgb_encoded(colors: NDArray[Any]) -> NDArray[Any]:
    values: NDArray[Any] = np.clip(np.nan_to_num(color_as_floats(colors, None)), 0, 1)
    rgb = values[..., :3]
    values[..., :3] = np.where(rgb < 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return values


def quantise_depth(depth: NDArray[Any], bits: int) -> NDArray["np.float32"]:
    """Depths as a buffer of `bits` holds them; at 32 bits that is any float."""
    clamped: NDArray[np.float32] = np.clip(np.nan_to_num(depth), 0, 1).astype(np.float32)
    if bits >= 32:
        return clamped
    levels = np.float32((1 << bits) - 1)
    rounded: NDArray[np.float32] = np.rint(clamped * levels) / levels
    return rounded

"""Keeps the memory that a trace allocates within its limit."""

import gc
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

from stenciltrace.gl.base.work import Work
from stenciltrace.limits import MEBIBYTE, check_limit, limit, peak_memory
from stenciltrace.pipeline.backlog import Backlog
from stenciltrace.pipeline.image import ColorKind, Image
from stenciltrace.pipeline.plane import padded_width

# For what is no fault of the trace: modules that are imported late, and pictures on their way out.
_SPARE_BYTES = 256 * MEBIBYTE
_MOST_WAITING = 192 * MEBIBYTE  # kept for the sake of work that has been put off


class DataStore(bytearray):
    """The bytes of a buffer or of uniforms. Unlike a plain bytearray it can be weakly referenced, and so counted."""


class Budget:
    def __init__(self, work: Work, skips: bool) -> None:
        self.used = 0
        self.work = work
        self._charges: dict[int, tuple[weakref.ref[Any], int]] = {}
        self.backlog = Backlog(skips, min(_MOST_WAITING, limit("memory") // 8), partial(getattr, self, "used"))
        self.count_objects: Callable[[], int] = int
        self._peak_before = peak_memory()

    def check_growth(self) -> None:
        """Small things are not counted one by one: names, vertices, what observers keep. This catches a flood."""
        check_limit("objects", self.count_objects())
        check_limit("memory", peak_memory() - self._peak_before - self.used - _SPARE_BYTES)

    def require(self, size: int) -> None:
        """Refuse to go on unless `size` more bytes fit."""
        if self.used + size > limit("memory"):
            self.backlog.finish()
            gc.collect()
            check_limit("memory", self.used + size)
        self.work.spend(size)

    def charge(self, owner: Any, size: int) -> None:
        """Count `size` bytes for as long as `owner` lives."""
        self.require(size)
        self.used += size
        watch = weakref.ref(owner, self._release)
        self._charges[id(watch)] = watch, size

    def _release(self, watch: weakref.ref[Any]) -> None:
        self.used -= self._charges.pop(id(watch))[1]

    def data_store(self, size: int) -> DataStore:
        self.require(size)
        storage = DataStore(size)
        self.charge(storage, size)
        return storage

    def image(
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
    ) -> Image:
        check_limit("image-size", max(width, height, layers))
        color_bytes = 0 if color is None else 4 if color.endswith("8") else 16
        size = (
            padded_width(width)
            * height
            * layers
            * samples
            * (color_bytes + 4 * bool(depth_bits) + 2 * bool(stencil_bits))
        )
        self.require(size)
        image = Image(
            width,
            height,
            layers,
            color=color,
            channels=channels,
            depth_bits=depth_bits,
            stencil_bits=stencil_bits,
            samples=samples,
        )
        self.charge(image, size)
        for plane in image.planes.values():
            plane.backlog = self.backlog
        return image

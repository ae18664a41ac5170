"""Remembers what was drawn or copied into each image, so that a texel or a copied pixel leads to where it was made."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple
from weakref import WeakKeyDictionary

from stenciltrace.engine import Event, NamedFramebuffer
from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.copies import Copy, storage_of
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.image import Box, Surface, Target
from stenciltrace.pipeline.probe import TexelRead

PlaneId = tuple[int, int, str]  # a number for the image, its layer, and which buffer
Pixel = tuple[int, int]

MOST_PATCHES = 32  # of one plane


class Link(NamedTuple):
    """A pixel of a framebuffer, at the moment when it was read."""

    framebuffer: str
    buffer: str
    planes: frozenset[PlaneId]
    height: int
    written: frozenset[str]  # the buffers that anything had written
    is_stencilled: bool  # whether a stencil test had a part in that picture
    serial: int  # of the last draw before that moment
    first_frame: int  # all that it held was written in this frame or later
    last_frame: int
    pixel: Pixel = (0, 0)


class _Past(NamedTuple):
    """What a plane holds: what was drawn, and over that the rectangles that were copied in, oldest first."""

    drawn: Link | None = None
    patches: tuple[tuple[Copy, "_Past"], ...] = ()

    def link(self, x: int, y: int) -> Link | None:
        past = self
        while patch := next((each for each in reversed(past.patches) if each[0].box.holds(x, y)), None):
            copy, past = patch
            x, y = copy.source_pixel(x, y)
        return past.drawn and past.drawn._replace(pixel=(x, y))


class Lineage:
    """Every replay of one trace gives its planes the same numbers."""

    def __init__(self) -> None:
        self._numbers: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._next_number = count()
        self._drawn: dict[PlaneId, tuple[str, frozenset[PlaneId], int]] = {}  # by what, with what, and how high
        self._patches: dict[PlaneId, tuple[tuple[Copy, _Past], ...]] = {}
        self._cleared_in: dict[
            PlaneId, int
        ] = {}  # for each plane that has been written: a frame, or that of its first write
        self._stencilled: set[PlaneId] = set()
        self._noted: tuple[object, object] | None = None  # the planes and tests of the last event, if it was a draw
        self._awaited: tuple[object, Copy, _Past] | None = None  # a copy whose event is to come, and its call

    def planes_of(self, framebuffer: NamedFramebuffer, target: Target) -> frozenset[PlaneId]:
        surfaces = [*(("color", each) for each in target.colors), ("depth", target.depth), ("stencil", target.stencil)]
        return frozenset(self._plane(each, name, framebuffer) for name, each in surfaces if each)

    def _plane(self, surface: Surface, buffer: str, framebuffer: NamedFramebuffer | None = None) -> PlaneId:
        """A window keeps its pixels, and so its number, when a resize gives it a new image."""
        surface = storage_of(surface)
        owner = framebuffer.source if framebuffer and framebuffer.is_window else surface.image
        if owner not in self._numbers:
            self._numbers[owner] = next(self._next_number)
        return self._numbers[owner], surface.layer, buffer

    def has_just_noted(self, planes: frozenset[PlaneId], draw: Draw) -> bool:
        """Whether the last event was a draw like this one, of the same frame."""
        noted = self._noted
        return noted is not None and noted[0] is planes and noted[1] is draw.tests

    def note_event(self, event: Event, planes: frozenset[PlaneId], links: Sequence[Link]) -> None:
        work = event.work
        if isinstance(work, Draw) and self.has_just_noted(planes, work) and not links:
            return
        self._noted = (planes, work.tests) if isinstance(work, Draw) else None
        drawn = (event.framebuffer, planes, event.target.height)
        if isinstance(work, Fill):
            written = {name for name in ("color", "depth", "stencil") if getattr(work, name) is not None}
            cleared = overwritten_by(work) if work.box == work.target.box else frozenset()
            is_stencilled = False
        else:
            is_stencilled, cleared = work.tests.stencil is not None, frozenset()
            written = {"color", "depth" * work.tests.depth_write, "stencil" * is_stencilled}
        is_stencilled = is_stencilled or any(link.is_stencilled for link in links)
        for plane in planes:
            if plane[2] in written:
                self._drawn[plane] = drawn
                self._patches.pop(plane, None)
                self._cleared_in[plane] = (
                    event.frame if plane[2] in cleared else self._cleared_in.get(plane, event.frame)
                )
                if is_stencilled:
                    self._stencilled.add(plane)

    def oldest_frame(self, planes: Iterable[PlaneId], now: int) -> int:
        """All that they hold was written in this frame or later."""
        return min((self._cleared_in.get(plane, now) for plane in planes), default=now)

    def note_copy(self, gl: Context, copy: Copy) -> None:
        self._noted = None
        bare = copy._replace(destination=None, source=None)  # which would keep the images alive
        if copy.destination is None:
            self._awaited = (gl.call, bare, self._source_of(gl, copy, copy.buffers[0])) if copy.buffers else None
            return
        image = copy.destination.image
        is_whole = copy.box == Box(0, 0, image.width, image.height)
        for buffer in copy.buffers:
            plane, past = self._plane(copy.destination, buffer), self._source_of(gl, copy, buffer)
            if past == _Past() and plane not in self._drawn and plane not in self._patches:
                continue
            older = () if is_whole else self._patches.get(plane, ())
            if len(older) >= MOST_PATCHES:  # what lay under a forgotten one is no longer known
                older = older[1:]
                self._drawn.pop(plane, None)
            self._patches[plane] = (*older, (bare, past))

    def _source_of(self, gl: Context, copy: Copy, buffer: str) -> _Past:
        source = copy.source
        if isinstance(source, Surface):
            return self._past(gl, self._plane(source, buffer), gl.session.draws)
        surface = source and (next(filter(None, source.colors), None) if buffer == "color" else getattr(source, buffer))
        if not (source and surface):
            return _Past()
        bound = gl.framebuffers.get(gl.framebuffer_bindings.read) or gl.read_window or gl.window
        framebuffer = gl.session.framebuffer_names.of(bound)
        undrawn = (framebuffer.name, self.planes_of(framebuffer, source), source.height)
        return self._past(gl, self._plane(surface, buffer, framebuffer), gl.session.draws, undrawn)

    def _past(
        self, gl: Context, plane: PlaneId, serial: int, undrawn: tuple[str, frozenset[PlaneId], int] | None = None
    ) -> _Past:
        link = None
        if drawn := self._drawn.get(plane, undrawn):
            name, planes, height = drawn
            written = [each for each in planes if each in self._cleared_in]
            now = gl.session.frames
            frames = self.oldest_frame(planes, now), now
            buffers = frozenset(each[2] for each in written)
            link = Link(name, plane[2], planes, height, buffers, plane in self._stencilled, serial, *frames)
        return _Past(link, self._patches.get(plane, ()))

    def copied_from(self, event: Event, pixel: Pixel) -> list[Link]:
        if self._awaited and self._awaited[0] is event.gl.call:
            _, copy, past = self._awaited
            if copy.box.holds(*pixel) and (link := past.link(*copy.source_pixel(*pixel))):
                return [link]
        return []

    def sampled_from(self, event: Event, draw: Draw, texels: Iterable[TexelRead]) -> list[Link]:
        """One for each rendered texture that a fragment read, the likeliest to explain it first."""
        taps: dict[int, list[Link]] = {}
        for texel in texels:
            view = draw.shading.fragment_textures[texel.sampler].view
            surface = storage_of(Surface(view.levels[texel.level], texel.layer))
            if surface.image in self._numbers:
                past = self._past(event.gl, self._plane(surface, view.plane), event.serial - 1)
                if link := past.link(texel.x, texel.y):
                    taps.setdefault(texel.sampler, []).append(link)
        links = dict.fromkeys(map(_middle, taps.values()))
        return sorted(links, key=lambda link: (not link.is_stencilled, link.buffer == "depth"))


def overwritten_by(fill: Fill) -> frozenset[str]:
    """The buffers in which nothing is left of the old values."""
    largest = (1 << fill.target.stencil_bits) - 1
    is_open = {
        "color": fill.color_masks[0] == 0xF,
        "depth": fill.depth_write,
        "stencil": fill.stencil_mask & largest == largest,
    }
    return frozenset(name for name, whole in is_open.items() if whole and getattr(fill, name) is not None)


def _middle(taps: list[Link]) -> Link:
    """A blur or an edge filter reads all round the texel that it is about."""
    x, y = (sum(link.pixel[axis] for link in taps) / len(taps) for axis in (0, 1))
    return min(taps, key=lambda link: (link.pixel[0] - x) ** 2 + (link.pixel[1] - y) ** 2)

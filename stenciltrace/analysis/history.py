"""The history of one pixel: every clear and fragment that came to it, in order."""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from stenciltrace.analysis.lineage import Lineage, Link, Pixel, PlaneId, overwritten_by
from stenciltrace.arrays import np
from stenciltrace.engine import Event, Observer
from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.copies import Copy
from stenciltrace.gl.drawing.parts import scissor_box
from stenciltrace.pipeline import stencil
from stenciltrace.pipeline.codes import Outcome
from stenciltrace.pipeline.draw import Draw, Run, StencilFace, Tests
from stenciltrace.pipeline.fill import Fill, color_as_stored
from stenciltrace.pipeline.image import Image, Surface, Target, color_as_floats
from stenciltrace.pipeline.native import kernels
from stenciltrace.pipeline.probe import Fragment, PixelValues, Probe
from stenciltrace.registry import GL
from stenciltrace.trace.call import Call

Change = tuple[PixelValues, PixelValues]  # before and after


class Cause(NamedTuple):
    """A draw or a fill. Its calls have lost their arguments, which can be large."""

    serial: int
    frame: int
    kind: str
    call: Call  # of the trace, after which the pixel has its value
    origin: Call  # the glBegin, or the call inside a display list
    framebuffer: str
    groups: tuple[str, ...]


class Step(NamedTuple):
    cause: Cause
    pixel: Pixel
    planes: frozenset[PlaneId]  # those of its framebuffer
    outcome: Outcome  # for a fill, PASSED or SCISSORED
    before: PixelValues
    after: PixelValues
    aimed: frozenset[str]  # the buffers that it would have written, but for the tests and masks
    masked: frozenset[str]  # those of them that a write mask shuts altogether
    stencil_writer: Cause | None  # of the values that it found
    depth_writer: Cause | None
    fragment: Fragment | None = None  # None for a fill
    tests: Tests | None = None
    blended: bool = False
    clear_mask: int | None = None  # the stencil write mask of a fill, where it keeps some bits
    overwrites: frozenset[str] = frozenset()  # the buffers in which it leaves nothing of the old value
    links: tuple[Link, ...] = ()  # what it copied or sampled, the likeliest to explain it first
    # In a multisampled framebuffer: a step for each sample, or None where it is not covered. This step is then that
    # of the chosen sample; with none chosen, that of the one that got furthest, with the whole pixel's values.
    samples: "tuple[Step | None, ...]" = ()

    def at_sample(self, sample: int) -> "Step | None":
        return self.samples[sample] if 1 < len(self.samples) > sample else self

    @property
    def is_see_through(self) -> bool:
        """Whether it laid a rendered texture over the pixel, and that is transparent here."""
        return bool(self.links) and self.blended and self.before.color == self.after.color

    @property
    def is_idle(self) -> bool:
        parts = filter(None, self.samples or [self])
        return all(part.before == part.after and part.outcome != Outcome.PASSED for part in parts)

    def writes(self, buffer: str) -> bool:
        if buffer not in self.aimed - self.masked:
            return False
        if buffer == "stencil" and (face := self.stencil_face):
            return stencil.writes(face, self.outcome)
        return self.outcome == Outcome.PASSED

    @property
    def stencil_face(self) -> StencilFace | None:
        """The state that the fragment was tested with, or would have been."""
        if self.tests and self.tests.stencil and self.fragment:
            return self.tests.stencil[self.fragment.face]._replace(ref=self.fragment.stencil_ref)
        return None

    @property
    def operation(self) -> int:
        """The stencil operation that ran."""
        face = self.stencil_face
        return face.operations[self.outcome] if face and self.outcome <= Outcome.PASSED else GL.KEEP


class History(Observer):
    """Hands each step to `take`, in whichever framebuffer it is. Their planes tell the framebuffers apart."""

    def __init__(
        self,
        pixel_of: Callable[[Event], Pixel | None],
        take: Callable[[Step], None],
        sample: int | None = None,
        since: int = 0,
    ) -> None:
        """No frame before `since` is watched, so those that are dead need not be drawn.

        If a test then meets values from such a frame, the history cannot be told: it stops, and `is_spoilt`.
        """
        self.since, self.is_spoilt = since, False
        self.lineage = Lineage()
        self._pixel_of, self._take, self._sample = pixel_of, take, sample
        self._writers: dict[tuple[PlaneId, Pixel, int], Cause] = {}  # by sample
        self._found: list[PixelValues] = []  # by a fill
        self._pixel: Pixel | None = None  # that is watched in the event in hand
        self._target: Target | None = None
        self._planes: frozenset[PlaneId] = frozenset()  # of that target

    def passes_over(self, gl: Context, draw: Draw) -> bool:
        is_early = gl.session.frames < self.since
        return is_early and draw.target is self._target and self.lineage.has_just_noted(self._planes, draw)

    def before(self, event: Event) -> Probe | None:
        work = event.work
        if work.target is not self._target:
            self._target, self._planes = work.target, self.lineage.planes_of(event.named_framebuffer, work.target)
        self._pixel = None
        if event.frame < self.since or self.is_spoilt:
            return None
        pixel = self._pixel_of(event)
        if not (pixel and work.target.box.holds(*pixel)):
            return None
        if isinstance(work, Fill):
            self._pixel, self._found = pixel, _each_sample(work.target, pixel)
            return None
        if self.since:
            tested = {"stencil": work.tests.stencil, "depth": work.tests.depth_func}
            met = (plane for plane in self._planes if tested.get(plane[2]))
            self.is_spoilt = self.lineage.oldest_frame(met, event.frame) < self.since
        self._pixel = None if self.is_spoilt else pixel
        return Probe(pixel=self._pixel) if self._pixel else None

    def copied(self, gl: Context, copy: Copy) -> None:
        self.lineage.note_copy(gl, copy)

    def after(self, event: Event) -> None:
        links: list[Link] = []
        if pixel := self._pixel:
            if isinstance(work := event.work, Draw):
                for fragment in event.findings.fragments:
                    links += self._add_fragment(event, work, pixel, fragment)
            else:
                links += self._add_fill(event, work, pixel)
        self.lineage.note_event(event, self._planes, links)

    def _add_fragment(self, event: Event, draw: Draw, pixel: Pixel, fragment: Fragment) -> list[Link]:
        tests, writes = draw.tests, draw.writes
        side = tests.stencil[fragment.face] if tests.stencil else None
        is_open = {"color": any(writes.masks[:1])} if fragment.before.color else {}
        is_open |= {"depth": tests.depth_write} if tests.depth_func else {}
        is_open |= {"stencil": side.write_mask != 0} if side else {}
        cause = _cause(event, _origin_of(event.origins, draw.geometry.runs, fragment.primitive))
        blended = bool(writes.blended_buffers & 1)
        covers = writes.masks[:1] == (0xF,) and not blended and writes.logic_op is None
        links = self.lineage.copied_from(event, pixel) or self.lineage.sampled_from(event, draw, fragment.texels)

        def of_sample(sample: int) -> Step | None:
            if (part := fragment.at_sample(sample)) is None:
                return None
            step = self._step(cause, pixel, sample, part.outcome, (part.before, part.after), is_open)
            overwrites = frozenset(["color"] if covers and step.writes("color") else [])
            part = part._replace(texels=())
            return step._replace(fragment=part, tests=tests, blended=blended, overwrites=overwrites, links=tuple(links))

        values = [(each.before, each.after) for each in fragment.samples]
        self._add(event.target, [of_sample(sample) for sample in range(len(values) or 1)], values)
        return links

    def _add_fill(self, event: Event, fill: Fill, pixel: Pixel) -> list[Link]:
        box, reaches = scissor_box(event.gl), fill.box.holds(*pixel)
        if not (reaches or (event.kind == "clear" and box and not box.holds(*pixel))):
            return []
        largest = (1 << fill.target.stencil_bits) - 1
        mask = fill.stencil_mask & largest
        is_open = {
            name: bool(allowed)
            for name, allowed in (("color", fill.color_masks[0]), ("depth", fill.depth_write), ("stencil", mask))
            if getattr(fill, name) is not None and getattr(self._found[0], name) is not None
        }
        cause, outcome = _cause(event, event.origins[0]), Outcome.PASSED if reaches else Outcome.SCISSORED
        links = self.lineage.copied_from(event, pixel)
        values = list(zip(self._found, _each_sample(fill.target, pixel), strict=True))
        steps = [
            self._step(cause, pixel, sample, outcome, pair, is_open)._replace(
                clear_mask=mask if "stencil" in is_open and mask != largest else None,
                overwrites=overwritten_by(fill).intersection(is_open if reaches else ()),
                links=tuple(links),
            )
            for sample, pair in enumerate(values)
        ]
        self._add(fill.target, steps, values)
        return links

    def _step(
        self, cause: Cause, pixel: Pixel, sample: int, outcome: Outcome, values: Change, is_open: dict[str, bool]
    ) -> Step:
        writers = {plane[2]: self._writers.get((plane, pixel, sample)) for plane in self._planes}
        aimed, masked = frozenset(is_open), frozenset(name for name, allowed in is_open.items() if not allowed)
        return Step(
            cause, pixel, self._planes, outcome, *values, aimed, masked, writers.get("stencil"), writers.get("depth")
        )

    def _add(self, target: Target, steps: Sequence[Step | None], values: Sequence[Change]) -> None:
        """Both are by sample."""
        for sample, step in enumerate(steps):
            if step:
                written = (plane for plane in step.planes if step.writes(plane[2]))
                self._writers.update(((plane, step.pixel, sample), step.cause) for plane in written)
        if len(steps) == 1:
            whole = steps[0]
        elif self._sample is not None and self._sample < len(steps):
            whole = (step := steps[self._sample]) and step._replace(samples=tuple(steps))
        else:
            whole = _of_whole_pixel(target, steps, values)
        if whole:
            self._take(whole)


def _of_whole_pixel(target: Target, steps: Sequence[Step | None], values: Sequence[Change]) -> Step:
    furthest = max(filter(None, steps), key=lambda step: (step.outcome <= Outcome.PASSED, step.outcome))
    before, after = (_resolved(target, samples) for samples in zip(*values, strict=True))
    overwrites = frozenset.intersection(*(step.overwrites if step else frozenset() for step in steps))
    return furthest._replace(before=before, after=after, overwrites=overwrites, samples=tuple(steps))


def _resolved(target: Target, samples: Sequence[PixelValues]) -> PixelValues:
    """As the pixel is saved. A framebuffer of one pixel does the resolving, so that it rounds as the picture does."""
    surface = next(iter(target.colors), None)
    if not surface or surface.image.color_kind in ("int", "uint") or len({each.color for each in samples}) == 1:
        return samples[0]
    kind = surface.image.color_kind
    pixel = Surface(Image(1, 1, color=kind, samples=len(samples)))
    pixel.every_sample("color")[0, :, 0] = color_as_stored(np.array([each.color for each in samples]), kind)
    return samples[0]._replace(color=_color_at(pixel, 0, 0))


def _each_sample(target: Target, pixel: Pixel) -> list[PixelValues]:
    return [values_at(target.sample(sample), *pixel) for sample in range(target.samples)]


def values_at(target: Target, x: int, y: int) -> PixelValues:
    surface = next(iter(target.colors), None)
    return PixelValues(
        _color_at(surface, x, y) if surface else None,
        target.depth.pixel("depth", x, y)[0] if target.depth else None,
        target.stencil.pixel("stencil", x, y)[0] if target.stencil else None,
    )


def _color_at(surface: Surface, x: int, y: int) -> tuple[float, ...]:
    if surface.image.holds_bytes:  # without loading NumPy
        return tuple(array("f", [byte / 255 for byte in surface.as_read("color").pixel("color", x, y)]))
    return tuple(color_as_floats(surface.as_read("color").plane("color")[y, x], surface.image.color_kind).tolist())


def _cause(event: Event, origin: Call) -> Cause:
    calls = _bare(event.call), _bare(origin)
    return Cause(event.serial, event.frame, event.kind, *calls, event.framebuffer, event.groups)


def _bare(call: Call) -> Call:
    return Call(call.name, (), call.number, call.place)


def _origin_of(origins: Sequence[Call], runs: Sequence[Run], primitive: int) -> Call:
    """The glBegin of a primitive, where a display list's Begin and End pairs were drawn as one."""
    for origin, run in zip(origins[:-1], runs, strict=False):
        primitive -= kernels.primitive_count(run.mode, run.length)
        if primitive < 0:
            return origin
    return origins[-1]

"""Draws, on as many threads as pay."""

import os
from collections.abc import Callable
from typing import Any

from stenciltrace.arrays import np
from stenciltrace.limits import exceeded, limit
from stenciltrace.pipeline.access import keys_of_target
from stenciltrace.pipeline.codes import MAX_THREADS, Face, Outcome, Stop
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.image import Target
from stenciltrace.pipeline.lanes import BLOCK
from stenciltrace.pipeline.native import kernels
from stenciltrace.pipeline.probe import Findings, Fragment, Group, PixelValues, Probe, SampleFate, TexelRead

_BYTES_PER_RECORD = 8000  # once it is a `Fragment`
_LIMIT_BEHIND = {Stop.LOOP_LIMIT: "shader-loop", Stop.OUT_OF_MEMORY: "memory", Stop.WORK_LIMIT: "work"}


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_stop(stop: int) -> None:
    if stop:
        raise exceeded(_LIMIT_BEHIND[Stop(stop)])


def _are_apart(textures: tuple[Any, ...], target: Target) -> bool:
    """Whether these are images, which no call changes unnoticed, and none of them is drawn to."""
    drawn = set(keys_of_target(target))
    return all(hasattr(texture, "keys") and drawn.isdisjoint(texture.keys) for texture in textures)


class Renderer:
    def __init__(
        self, threads: int | None, require: Callable[[int], None], on_drawn: Callable[[Any, int, int], None]
    ) -> None:
        """`require` is told the bytes of working space that a draw needs, and may refuse them.

        `on_drawn` is told the label, the `Stop` and the rest of the work of each draw that was left to other threads.
        """
        most_records = min(limit("memory") // _BYTES_PER_RECORD, 2**29)
        threads = min(threads or usable_cores(), MAX_THREADS)
        self._executor = kernels.Executor(threads, require, limit("work"), most_records)
        self._queue = kernels.DrawQueue(self._executor, on_drawn) if threads > 1 else None
        self._sampled: tuple[Any, ...] = ()  # by the last draw that had textures, with its target
        self._target: Target | None = None
        self._samples_others = True

    @property
    def work(self) -> int:
        """What the last draw cost, in plainly coloured pixels."""
        work: int = self._executor.work
        return work

    @property
    def read_past_end(self) -> bool:
        """Whether the last draw wanted a vertex beyond the end of an array."""
        return bool(self._executor.read_past_end)

    def draw(self, draw: Draw) -> None:
        self.finish()
        check_stop(self._executor.draw(draw))

    def start(self, draw: Draw, label: object) -> bool:
        """Draws. Says whether the rasterising was left to other threads, so that `finish` is due."""
        geometry, _, shading, _, _, _, target = draw
        textures = shading.fragment_textures
        if self._queue and geometry.instances == 1 and not shading.vertex_textures:
            if textures and (textures is not self._sampled or target is not self._target):
                self._sampled, self._target, self._samples_others = textures, target, _are_apart(textures, target)
            if (self._samples_others or not textures) and (stop := self._queue.add(draw, label)) is not None:
                if stop:
                    self.finish()
                    check_stop(stop)
                return True
        self.draw(draw)
        return False

    def start_joined(self, draw: Draw, label: object, statements: int) -> bool:
        """For a draw that stands for those of several statements, and so may do the work of them all."""
        self._executor.allow(statements)
        try:
            return self.start(draw, label)
        finally:
            self._executor.allow(1)

    def must_shade(self, draw: Draw) -> bool:
        """Whether a tally of it needs its fragment program run, even with no colour to write."""
        return bool(self._executor.must_shade(draw))

    def finish(self) -> None:
        if self._queue:
            self._queue.finish()

    def make_primitives(self, runner: Any, draw: Draw, *geometry_inputs: Any) -> tuple[bytearray, bytearray]:
        """Stops short of rasterising: see `kernels.PrimitiveRunner.run`."""
        self.finish()
        stop, vertices, labels = runner.run(self._executor, draw, *geometry_inputs)
        check_stop(stop)
        return vertices, labels

    def draw_probed(self, draw: Draw, probe: Probe, serial: int) -> Findings:
        """The same pixels as `draw`. In a tally, later draws name this one by its `serial`."""
        self.finish()
        target = draw.target
        outcomes = np.zeros((target.height, target.width + BLOCK), np.uint16) if probe.outcome_map else None
        self._executor.probe(
            serial if probe.tally else 0,
            probe.pixel if probe.pixel and target.box.holds(*probe.pixel) else None,
            target.stencil.writers("stencil").rows(target.stencil.layer) if probe.tally and target.stencil else None,
            target.depth.writers("depth").rows(target.depth.layer) if probe.tally and target.depth else None,
            outcomes,
            probe.counts_passed,
        )
        self.draw(draw)
        return Findings(
            self._executor.primitives,
            _merged_groups(self._executor.take_groups()),
            _fragments(self._executor.take_records(), draw),
            None if outcomes is None else outcomes[:, : target.width],
            self._executor.take_passed(),
        )


_FACES, _OUTCOMES = tuple(Face), tuple(Outcome)


def _merged_groups(rows: list[tuple[Any, ...]]) -> tuple[Group, ...]:
    """In an order that does not depend on how the rows were shared among threads."""
    groups: list[Group] = []
    last_key = None
    for row in sorted(rows):
        group = tuple.__new__(Group, (_FACES[row[0]], _OUTCOMES[row[1]], *row[2:]))  # several times as fast as Group()
        key = row[:8]
        if key == last_key:
            other = groups.pop()
            y, x = min((group.y, group.x), (other.y, other.x))
            group = group._replace(fragments=group.fragments + other.fragments, x=x, y=y)
        groups.append(group)
        last_key = key
    return tuple(groups)


def _pixel_values(pixel: dict[str, Any], target: Target) -> PixelValues:
    return PixelValues(
        tuple(pixel["color"]) if target.colors and target.colors[0] else None,
        pixel["depth"] if target.depth else None,
        pixel["stencil"] if target.stencil else None,
    )


def _texel_read(read: dict[str, Any], draw: Draw) -> TexelRead:
    y, sample = divmod(read["row"], draw.shading.fragment_textures[read["sampler"]].view.levels[0].samples)
    return TexelRead(read["sampler"], read["level"], read["layer"], read["x"], y, read["weight"], sample)


def _sample_fate(record: dict[str, Any], target: Target) -> SampleFate:
    return SampleFate(
        _OUTCOMES[record["outcome"]] if record["outcome"] < len(_OUTCOMES) else None,
        tuple(record["color"]) if record["shaded"] else None,
        record["depth"],
        record["stencil_ref"],
        _pixel_values(record["before"], target),
        _pixel_values(record["after"], target),
    )


def _fragment(records: list[dict[str, Any]], draw: Draw) -> Fragment:
    """From a record for each sample."""
    fates = tuple([_sample_fate(record, draw.target) for record in records])
    first = next(fate for fate in fates if fate.outcome is not None)
    reads: list[Any] = next((record["reads"][: record["read_count"]] for record in records if record["read_count"]), [])
    return Fragment(
        records[0]["primitive"],
        records[0]["instance"],
        Face(records[0]["face"]),
        **first._asdict(),
        texels=tuple([_texel_read(read, draw) for read in reads]),
        samples=fates if len(fates) > 1 else (),
    )


def _fragments(records: list[dict[str, Any]], draw: Draw) -> tuple[Fragment, ...]:
    samples = draw.target.samples
    return tuple([_fragment(records[first : first + samples], draw) for first in range(0, len(records), samples)])

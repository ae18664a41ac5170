"""The kinds of input. Each case follows from its kind and seed alone, and raises if it finds a fault."""

import gzip
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from random import Random

from click.testing import CliRunner
from cramjam import snappy

from stenciltrace.cli import COMMANDS
from stenciltrace.cli.program import run
from stenciltrace.engine import Event, Observer, Replay, Settings, dumps_of
from stenciltrace.errors import StenciltraceError
from stenciltrace.limits import MEBIBYTE, changed_limits
from stenciltrace.pipeline.probe import Probe
from stenciltrace.pipeline.unpainted import ColorsNeeded
from stenciltrace.trace.call import Call
from stenciltrace.trace.capture.own_calls import checked
from stenciltrace.trace.reader import read_text
from stenciltrace.trace.writers.capture import write_capture
from tools.fuzz.crowds import crowded_scene, every_byte
from tools.fuzz.frames import FRAMEBUFFERS, many_frames
from tools.fuzz.mutations import mutated_bytes, mutated_text
from tools.fuzz.scenes import GALLERY, PIECES, gallery, lesson, scene, some_pieces

# Low enough that whatever stays within them is quick, so that a slow case is a fault.
LOW_LIMITS = {
    "image-size": 512,
    "memory": 64 * MEBIBYTE,
    "vertices": 5000,
    "list-expansion": 2000,
    "work": 200_000_000,
    "expansion": 5000,
    "shader-loop": 100,
}
_STATE_CALL = r"gl(Stencil|Clear|Enable|Disable|ColorMask|Depth|Cull)"
_COMMAND_LINES = (
    "replay IN -o OUT",
    "replay IN -o OUT --sheet",
    "replay IN -o OUT --tint --bits 0 --overlay --json",
    "replay IN --preview",
    "lint IN",
    "lint IN --stand-ins",
    "lint IN --json",
    "explain IN 0 0",
    "explain IN 5 4 --all",
    "explain IN 5 4 --json",
    "calls IN",
    "state IN --all",
    "state IN --json",
    "check IN --junit OUT.xml",
    "diff IN IN -o OUT.png",
    "diff IN SOUND --size 37x29",
    "diff IN SOUND --size 37x29 --html OUT.html",
    "convert IN -o OUT.gl",
    "convert IN -o OUT.yaml",
    "convert IN -o OUT.trace",
    "minimize IN --pixel 0,0 --time-limit 1 -o OUT.gl",
    "report IN -o OUT.html",
)


def _accepted(random: Random, calls: list[Call]) -> Iterator[Call]:
    """Replays the calls, and leaves out each that would end the replay, so that those after it are tried too."""
    replay = Replay(Settings(threads=random.choice((1, 3))))
    for call in calls:
        with suppress(StenciltraceError):
            yield next(replay.steps([checked(call) if call.name == "draw" else call]))
    with suppress(StenciltraceError):
        replay.buffers()
        replay.state()


def _capture_of(calls: Iterator[Call]) -> bytes:
    """Before it is compressed."""
    chunks = write_capture(filter(_can_be_written, list(calls)), lambda message: None)
    return b"".join(bytes(snappy.decompress_raw(chunk[4:])) for chunk in list(chunks)[1:])


def _can_be_written(call: Call) -> bool:
    with suppress(StenciltraceError):
        return bool(list(write_capture([call], lambda message: None)))
    return False


def _run_a_command(random: Random, folder: Path, name: str, data: bytes, lines: Sequence[str] = _COMMAND_LINES) -> None:
    (folder / name).write_bytes(data)
    line = random.choice(lines).replace("IN", name).split()
    places = {name: folder / name, "SOUND": GALLERY / "mask.gl"}
    arguments = [str(folder / word.lower() if word.startswith("OUT") else places.get(word, word)) for word in line]
    if line[0] != "convert":
        arguments += ["--threads", random.choice("13")]
    with CliRunner().isolation(env={"STENCILTRACE_DEBUG": "1"}) as (out, err, _):
        run(arguments, COMMANDS)
        printed = out.getvalue() + err.getvalue()
    assert b"Usage:" not in printed or b"Invalid value" in printed, printed
    assert b"\x1b" not in printed or "--preview" in line, "a control character reached the terminal"


def calls(random: Random, folder: Path) -> None:
    list(_accepted(random, scene(random)))


class _SeesEveryFragment(Observer):
    def before(self, event: Event) -> Probe:
        return Probe(outcome_map=True)


def crowd(random: Random, folder: Path) -> None:
    trace = crowded_scene(random)
    samples = random.choice((1, 1, 1, 2, 4, 4, 16))
    quick = Replay(Settings(threads=random.choice((1, 3)), samples=samples))
    thorough = Replay(Settings(samples=samples), observers=[_SeesEveryFragment()])
    for replay in (quick, thorough):
        list(replay.steps(trace))
    assert every_byte(quick) == every_byte(thorough), "a short cut changed a pixel"


def frames(random: Random, folder: Path) -> None:
    trace = list(read_text(many_frames(random)))
    looks = {call.number: random.choice(("color", "depth", "stencil")) for call in random.sample(trace, 3)}
    order = random.sample(range(FRAMEBUFFERS + 1), FRAMEBUFFERS + 1)
    # With little memory, the backlog overflows.
    with changed_limits({"memory": random.choice((MEBIBYTE // 4, 64 * MEBIBYTE))}):
        seen = [_what_is_seen(trace, looks, order, skips) for skips in (True, False)]
    assert seen[0] == seen[1], "skipping changed a pixel or a message"


def _what_is_seen(trace: list[Call], looks: dict[int, str], order: list[int], skips: bool) -> list[object]:
    """One buffer after each of `looks`, and at the end every framebuffer. A draw may sample its own target."""
    seen: list[object] = []
    replay = Replay(Settings(threads=1, skips=skips), report=seen.append)
    for call in replay.steps(trace):
        if call.number in looks:
            target = replay.shown().target()
            buffer = looks[call.number]
            surface = next(iter(target.colors), None) if buffer == "color" else getattr(target, buffer)
            seen.append(surface and bytes(surface.top_first(buffer, target.width, target.height)))
    return seen + [[*map(bytes, dumps_of(replay.framebuffer(str(name)).target()))] for name in order]


class _Tallies(Observer):
    def __init__(self, probe: Probe) -> None:
        self.probe = probe
        self.groups: list[object] = []

    def before(self, event: Event) -> Probe:
        return self.probe

    def after(self, event: Event) -> None:
        self.groups.append(event.findings.groups)


def tallies(random: Random, folder: Path) -> None:
    trace = list(read_text(many_frames(random)))
    painted, spared = _Tallies(Probe(tally=True)), _Tallies(Probe(tally=True, spares_colors=True))
    list(Replay(Settings(threads=1, skips=False), observers=[painted]).steps(trace))
    try:
        list(Replay(Settings(threads=1), observers=[spared]).steps(trace))
    except ColorsNeeded:
        del painted.groups[len(spared.groups) :]
    assert spared.groups == painted.groups, "leaving colours out changed a tally"


def commands(random: Random, folder: Path) -> None:
    _run_a_command(random, folder, "input.trace", gzip.compress(_capture_of(_accepted(random, scene(random))), 1))


def lint(random: Random, folder: Path) -> None:
    _run_a_command(random, folder, "input.trace", gzip.compress(_capture_of(lesson(random)), 1), ("lint IN",))


def patches(random: Random, folder: Path) -> None:
    lines = random.choice(gallery("*.gl")).splitlines()
    for index in random.choices([at for at, line in enumerate(lines) if re.search(_STATE_CALL, line)] or [0], k=2):
        other = random.choice([line for line in lines if re.search(_STATE_CALL, line)] or ["glFlush()"])
        lines[index] = random.choice(("", other, f"{lines[index]} {other}", mutated_text(random, other)))
    ending = random.choice(("\n", "\r\n"))
    _run_a_command(random, folder, "input.gl", ending.join(lines).encode(), ("lint IN --diff", "lint IN --json"))


def capture(random: Random, folder: Path) -> None:
    data = mutated_bytes(random, _capture_of(_accepted(random, scene(random))))
    _run_a_command(random, folder, "input.trace", gzip.compress(data, 1))


def text(random: Random, folder: Path) -> None:
    source = random.choice((random.choice(gallery("*.gl")), "\n".join(["Framebuffer(37, 29)", *some_pieces(random)])))
    _run_a_command(random, folder, "input.gl", mutated_text(random, source).encode())


def yaml(random: Random, folder: Path) -> None:
    _run_a_command(random, folder, "input.yaml", mutated_text(random, random.choice(gallery("*.yaml"))).encode())


def shader(random: Random, folder: Path) -> None:
    with_shaders = "\n".join(piece for piece in PIECES if "glShaderSource" in piece)
    scenes = ["\n".join(["Framebuffer(37, 29)", with_shaders, *some_pieces(random)]), *gallery("shader-*.gl")]
    parts = random.choice(scenes).split('"""')
    index = random.randrange(1, len(parts), 2)
    version, _, body = parts[index].lstrip().partition("\n")
    parts[index] = f"{version}\n{mutated_text(random, body)}"
    _run_a_command(random, folder, "input.gl", '"""'.join(parts).encode())


KINDS: dict[str, Callable[[Random, Path], None]] = {
    kind.__name__: kind
    for kind in (calls, crowd, frames, tallies, commands, lint, patches, capture, text, yaml, shader)
}

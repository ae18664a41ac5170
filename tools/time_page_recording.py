"""How much recording slows pages that draw in every frame: `python -m tools.time_page_recording PAGE.html...`

It reads /proc, so it needs Linux.
"""

import io
import os
import time
from contextlib import suppress
from pathlib import Path

import click

from stenciltrace.record.page import recorder_script
from stenciltrace.record.page.address import local_page
from stenciltrace.record.page.browser import Launch
from stenciltrace.record.page.recorder import BINDING
from stenciltrace.record.page.server import serving
from stenciltrace.record.page.visit import Plan, visit

WARM_UP_FRAMES, TIMED_FRAMES, ROUNDS = 20, 60, 3
FRAME_END = b'["webglSwapBuffers",'
ONLY_COUNT_FRAMES = f"""
(function count() {{
  requestAnimationFrame(() => (globalThis.document && {BINDING}('{FRAME_END.decode()}\\n'), count()));
}})();
"""


def processor_seconds():
    """Of this process and all that descend from it."""
    processes = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            processes[int(path.parent.name)] = int(fields[1]), int(fields[11]) + int(fields[12])

    def ticks(process):
        return processes[process][1] + sum(ticks(each) for each, (parent, _) in processes.items() if parent == process)

    return ticks(os.getpid()) / os.sysconf("SC_CLK_TCK")


class Stopwatch(io.BytesIO):
    """Takes the page's records, and reads both clocks at the first and the last of the timed frames."""

    def __init__(self):
        super().__init__()
        self.frames, self.readings = 0, []

    def write(self, line):
        for _ in range(line.count(FRAME_END)):
            self.frames += 1
            if self.frames in (WARM_UP_FRAMES, WARM_UP_FRAMES + TIMED_FRAMES):
                self.readings.append((time.perf_counter(), processor_seconds()))
        return len(line)


def frame_times(page, script):
    """In milliseconds: elapsed, and of the processor."""
    stopwatch = Stopwatch()
    with serving(local_page(page, None), lambda message: None) as url:
        plan = Plan(page, url, script, WARM_UP_FRAMES + TIMED_FRAMES, None, None)
        visit(plan, Launch(None, headed=False, sandbox=True, is_local=True), stopwatch, lambda message: None)
    return [1000 * (end - start) / TIMED_FRAMES for start, end in zip(*stopwatch.readings, strict=True)]


@click.command(help=__doc__)
@click.argument("pages", nargs=-1, required=True)
def main(pages: tuple[str, ...]) -> None:
    for page in pages:
        scripts = (ONLY_COUNT_FRAMES, recorder_script())
        rounds = [[frame_times(page, script) for script in scripts] for _ in range(ROUNDS)]
        for place, clock in enumerate(("elapsed", "processor")):
            plain, recorded = (min(each[side][place] for each in rounds) for side in (0, 1))
            print(f"{page}, {clock}: {plain:.1f} ms a frame, {recorded:.1f} recorded, {recorded / plain:.1f} times")


if __name__ == "__main__":
    main()

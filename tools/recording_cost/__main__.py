"""Prints the table of docs/record.md. It needs what the tests of `record` need."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from stenciltrace.record.display import environment_with_display

HERE = Path(__file__).parent
RUNS = 3
# bash's `time` tells the program's own share from that of `record`.
TIMED = ["bash", "-c", 'TIMEFORMAT="%U %S"; { time "$@" 2>/dev/null; } 2>own', "bash"]


def cpu_seconds(command: list[str], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """Of the timed program, and of the whole command."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    whole = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return sum(map(float, (folder / "own").read_text().split())), whole


@click.command(help=__doc__)
def main() -> None:
    python = [sys.executable, str(HERE / "scene.py")]
    programs = {
        "Python, 1,000 frames of 10 draws": [*python, "1000", "10"],
        "Python, 100 frames of 1,000 draws": [*python, "100", "1000"],
        "C, 100 frames of 1,000 draws": ["./scene", "objects"],
        "C, 100 frames of 30,000 `glVertex`": ["./scene", "immediate"],
    }
    record = [sys.executable, "-m", "stenciltrace", "record", "-o", "out.trace", "--"]
    with tempfile.TemporaryDirectory() as name, environment_with_display(folder := Path(name)) as environment:
        subprocess.run(["cc", "-g", HERE / "scene.c", "-o", folder / "scene", "-lglfw", "-lGL"], check=True)
        for title, program in programs.items():
            alone, _ = min(cpu_seconds([*TIMED, *program], folder, environment) for _ in range(RUNS))
            traced, whole = min(cpu_seconds([*record, *TIMED, *program], folder, environment) for _ in range(RUNS))
            print(f"| {title} | {alone:.1f} s | {traced:.1f} s | {traced / alone:.1f} | {whole - traced:.1f} s |")


main()

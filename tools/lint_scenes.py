"""Lints the broken and fixed scenes of the tests, patches the broken ones, and prints the score.

python -m tools.lint_scenes [FILE.diff...]

A scene is written as a difference: a line with - is only in the broken trace, and one with + only in the fixed one.
Lines with - or ! are the culprits. Its heading has the rule that finds it, or "missed" and then a line with the reason.
"""

import re
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

import click

from stenciltrace import replay_text
from stenciltrace.analysis.lint.fixes.fixer import splices_of
from stenciltrace.cli.fixing import Result, lint, results_of
from stenciltrace.cli.job import Job
from stenciltrace.cli.rereading import Rereadable
from stenciltrace.engine import Settings
from stenciltrace.messages import Message
from stenciltrace.output.text import callers

SCENES = Path(__file__).parent.parent / "tests" / "analysis" / "scenes"
MISTAKES = ("classics.diff", "reports.diff", "variants.diff")

Repair = Literal["repaired", "wrongly patched", "not patched"]


class Scene(NamedTuple):
    rule: str
    title: str
    broken: str
    fixed: str
    culprits: set[int]
    why_missed: str


def scene_of(rule: str, title: str, body: str, prelude: str = "") -> Scene:
    reason = re.match(r"(?:# .*\n)*", body)
    assert reason
    lines = [*(" " + line for line in prelude.splitlines()), *body[reason.end() :].splitlines()]
    broken, fixed = ([line for line in lines if not line.startswith(other)] for other in "+-")
    culprits = {number for number, line in enumerate(broken, 1) if line.startswith(("-", "!"))}
    texts = ["".join(line[1:] + "\n" for line in side) for side in (broken, fixed)]
    return Scene(rule, title, texts[0], texts[1], culprits, " ".join(reason[0].replace("# ", "").split()))


def prelude() -> str:
    return "Framebuffer(100, 100);\n" + (SCENES / "prelude.gl").read_text()


def scenes_in(name: str) -> list[Scene]:
    parts = re.split(r"(?m)^== (\S+) (.*)\n", (SCENES / name).read_text())[1:]
    return [scene_of(parts[at], parts[at + 1], parts[at + 2], prelude()) for at in range(0, len(parts), 3)]


def warnings_of(text: str, *, tries_fixes: bool = False) -> list[Result]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "scene.gl")
        path.write_bytes(text.encode())
        trace = Rereadable(Job(Settings(threads=1), {}, {}), str(path))
        results = results_of(trace, lint(trace), tries_fixes=tries_fixes)
    return [each for each in results if each.message.severity == "warning"]


def rules_at_culprits(scene: Scene, warnings: list[Result]) -> set[str | None]:
    return {each.message.rule for each in warnings if scene.culprits & _lines_of(each.message)}


def _lines_of(message: Message) -> set[int | None]:
    places = [message.place, *callers(message.place), *(related.place for related in message.related)]
    return {place.line for place in places if place}


def colors_of(text: str) -> bytes:
    color = replay_text(text, report=lambda message: None).color
    assert color is not None
    return color.tobytes()


def repair_of(scene: Scene, warnings: list[Result]) -> Repair:
    for document, splices in splices_of(each.fix.patch for each in warnings if each.fix).items():
        patched = document.patched(splices).decode()
        is_right = colors_of(patched) == colors_of(scene.fixed) and not warnings_of(patched)
        return "repaired" if is_right else "wrongly patched"
    return "not patched"


@click.command(help=__doc__)
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    score: Counter[str] = Counter()
    for scene in (scene for name in names or MISTAKES for scene in scenes_in(name)):
        warnings = warnings_of(scene.broken, tries_fixes=True)
        score.update(["scenes", repair_of(scene, warnings)])
        score["named"] += bool(rules_at_culprits(scene, warnings))
        score["false alarms"] += bool(warnings_of(scene.fixed))
    print(
        ", ".join(f"{score[key]} {key}" for key in ("scenes", "named", "repaired", "wrongly patched", "false alarms"))
    )


if __name__ == "__main__":
    main()

"""Holds that builds by different C compilers give the same bytes: python -m tools.compare_compilers [COMPILER...]

Each compiler builds a copy of this checkout, whose own build is the reference. Every instruction set of every build
then draws the gallery, the tests' random scenes and the fuzzer's large draws with wild vertices.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

import click

ROOT = Path(__file__).parent.parent
SEEDS = 12


def _scenes() -> Iterator[tuple[str, Iterable[object]]]:
    from stenciltrace.trace.reader import read_text, read_trace
    from tools.fuzz.crowds import crowded_scene

    from support import random_images, random_scenes

    for path in sorted([*Path("traces").glob("*.gl"), *Path("traces").glob("*.yaml")]):
        yield path.name, read_trace(str(path))
    families = [
        family
        for module in (random_scenes, random_images)
        for family in vars(module).values()
        if hasattr(family, "__code__") and family.__code__.co_varnames[: family.__code__.co_argcount] == ("seed",)
    ]
    for seed in range(SEEDS):
        yield f"crowded_scene({seed})", crowded_scene(Random(seed))
        for family in families:
            yield f"{family.__name__}({seed})", read_text(str(family(seed)))


def print_digests() -> None:
    import stenciltrace
    from stenciltrace.engine import Replay

    assert Path.cwd().resolve() in Path(stenciltrace.__file__).resolve().parents, "another build was imported"
    for name, calls in _scenes():
        replay = Replay()
        list(replay.steps(calls))
        print(name, hashlib.sha256(b"".join(map(bytes, replay.dumps()))).hexdigest())


def _digests(checkout: Path, kernels: str) -> set[str]:
    environment = {**os.environ, "STENCILTRACE_KERNELS": kernels, "PYTHONPATH": os.pathsep.join([".", "tests"])}
    command = [sys.executable, "-c", "from tools.compare_compilers import print_digests; print_digests()"]
    return set(subprocess.check_output(command, cwd=checkout, env=environment, text=True).splitlines())


def _build_copy(compiler: str, copy: Path) -> None:
    left_out = shutil.ignore_patterns(".*", "*.so", "*.pyd", "__pycache__", "build", "dist", "docs")
    shutil.copytree(ROOT, copy, ignore=left_out)
    environment = {**os.environ, "CC": compiler}
    environment.pop("LDSHARED", None)  # so that it follows CC
    command = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    subprocess.run(command, cwd=copy, env=environment, check=True, stdout=subprocess.DEVNULL)


@click.command(help=__doc__)
@click.argument("compilers", nargs=-1)
def main(compilers: tuple[str, ...]) -> None:
    reference = _digests(ROOT, "widest")
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        builds = {"this checkout": ROOT}
        for number, compiler in enumerate(compilers):
            builds[compiler] = Path(folder, str(number))
            _build_copy(compiler, builds[compiler])
        for name, checkout in builds.items():
            for kernels in ("baseline",) if checkout == ROOT else ("baseline", "widest"):
                different = sorted({line.split()[0] for line in reference ^ _digests(checkout, kernels)})
                print(f"{name}, {kernels}: {len(different)} of {len(reference)} scenes differ", *different)
                failed |= bool(different)
    sys.exit(int(failed))


if __name__ == "__main__":
    main()

"""How much a trace may ask for. Traces come from strangers, so everything that can grow has a limit."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from stenciltrace.errors import LimitError
from stenciltrace.messages import Place

MEBIBYTE = 1 << 20
WORK_OF_A_DRAW = 20_000  # at least, in the units of the `work` limit


class Limit(NamedTuple):
    default: int
    what: str
    ceiling: int | None = None  # the most that the code is built for


LIMITS = {
    "image-size": Limit(16384, "pixels along one side of a framebuffer or texture", ceiling=16384),
    "memory": Limit(2048 * MEBIBYTE, "bytes of framebuffers, textures, buffer objects and other storage"),
    "objects": Limit(125_000, "textures, shaders, display lists and other objects at one time"),
    "vertices": Limit(50_000_000, "vertices in one draw", ceiling=500_000_000),
    "list-expansion": Limit(2_000_000, "commands run by one call of a display list"),
    "work": Limit(10_000_000_000, "pixels' worth of drawing by one statement or call", ceiling=2**62),
    "nesting": Limit(64, "levels of brackets, blocks, procedure calls or macros", ceiling=64),
    "expansion": Limit(5_000_000, "calls made by procedures, loops and YAML aliases"),
    "number-bits": Limit(128, "bits in an integer", ceiling=128),
    "value-size": Limit(512 * MEBIBYTE, "bytes in one string, array, blob or decompressed chunk"),
    "compression-ratio": Limit(2000, "bytes unpacked for each byte of a compressed file"),
    "shader-size": Limit(200_000, "tokens or instructions of a shader after expansion"),
    "shader-loop": Limit(1_000_000, "loop iterations in one run of a shader", ceiling=2**31 - 1),
}

_in_force = {name: entry.default for name, entry in LIMITS.items()}


def limit(name: str) -> int:
    return _in_force[name]


def exceeded(name: str, place: Place | None = None) -> LimitError:
    entry = LIMITS[name]
    hint = None if limit(name) == entry.ceiling else f"if the trace is sound, raise it with --limit {name}=N"
    return LimitError(f"over the {name} limit of {limit(name):,} {entry.what}", place, hint=hint)


def check_limit(name: str, amount: int, place: Place | None = None) -> None:
    if amount > _in_force[name]:
        raise exceeded(name, place)


@contextmanager
def changed_limits(values: Mapping[str, int]) -> Iterator[None]:
    before = dict(_in_force)
    _in_force.update(values)
    try:
        yield
    finally:
        _in_force.update(before)


def peak_memory() -> int:
    """The most bytes that this process has had in memory."""
    if sys.platform == "win32":
        import ctypes

        class Counters(ctypes.Structure):  # PROCESS_MEMORY_COUNTERS
            _fields_ = (("size", ctypes.c_uint32), ("faults", ctypes.c_uint32), ("amounts", ctypes.c_size_t * 8))

        counters, this_process = Counters(ctypes.sizeof(Counters)), ctypes.c_void_p(-1)
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(this_process, ctypes.byref(counters), counters.size)
        return int(counters.amounts[0])  # PeakWorkingSetSize
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

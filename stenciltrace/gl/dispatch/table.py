"""The command behind each name. A replay imports only the handlers that it needs."""

import os
import re
from functools import cache, lru_cache
from importlib import import_module

from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.declarations import DECLARATIONS, Declaration
from stenciltrace.gl.dispatch.harmless import ignore, why_harmless
from stenciltrace.gl.dispatch.loop import Command
from stenciltrace.registry import GL, find_function

_KEPT_COMMANDS = 4096
_PACKS_PIXELS = (
    r"glGetn?((Compressed)?(Multi)?Tex(ture)?(Sub)?Image|PolygonStipple|PixelMap[a-z]+|Histogram|Minmax|ColorTable"
    r"|(Convolution|Separable)Filter)[A-Z]*"
)


@cache
def _chapters() -> dict[str, str]:
    """The module that declares each command."""
    with open(os.path.join(os.path.dirname(__file__), "chapters.txt"), encoding="ascii") as index:
        rows = [line.split() for line in index if not line.startswith("#")]
    return {name: module for module, *names in rows for name in names}


def load_chapters() -> None:
    for module in set(_chapters().values()):
        import_module(module)


def _without_vendor(name: str) -> str:
    return re.sub(r"(?<=[a-z\dD])(ARB|EXT|OES|KHR|APPLE|ANGLE)$", "", name)


def _core_name(name: str) -> str:
    """The registry does not list every extension's call as an alias, though it acts as the core call does."""
    function = find_function(name)
    return function.alias_of if function and function.alias_of else _without_vendor(name)


def find_declaration(name: str) -> Declaration | None:
    """Under its own name, or failing that under the name that it stands for."""
    if name not in _chapters() and name[-2:].isupper():
        # The registry is slow to load, and nearly every capture has harmless calls of extensions.
        name = _without_vendor(name) if why_harmless(name) else _core_name(name)
    if name in _chapters():
        import_module(_chapters()[name])
    return DECLARATIONS.get(name)


def _read_back(gl: Context) -> None:
    """What goes into a buffer object may be drawn later."""
    if gl.buffer_bindings.get(GL.PIXEL_PACK_BUFFER):
        gl.session.unsupported(f"{gl.call.name} into a buffer object")


def _refuse(gl: Context) -> None:
    gl.session.unsupported(gl.call.name)


@lru_cache(_KEPT_COMMANDS)
def command_named(name: str) -> Command:
    """Every name has a command: one that replays it, one that ignores it as harmless, or one that reports it."""
    if declaration := find_declaration(name):
        return Command(name, declaration)
    if name.startswith("glGet") and re.fullmatch(_PACKS_PIXELS, name):
        return Command(name, Declaration(_read_back))
    return Command(name, Declaration(ignore if why_harmless(name) else _refuse))

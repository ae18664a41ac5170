"""An invalidated buffer keeps its values here, as on most desktop drivers. A test that relies on them gets a note."""

from stenciltrace.gl.context import Context
from stenciltrace.pipeline.draw import Tests
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.image import Surface, Target
from stenciltrace.registry import GL

_BLIND = (GL.ALWAYS, GL.NEVER)


def _was_invalidated(surface: Surface | None, buffer: str) -> bool:
    """Says so only once, since any draw may have given the buffer the values that matter."""
    if not surface or (buffer, surface.layer) not in surface.image.invalidated:
        return False
    surface.image.invalidated.remove((buffer, surface.layer))
    return True


def check_invalidated(gl: Context, tests: Tests, target: Target) -> None:
    stencil, depth_func = tests.stencil, tests.depth_func
    if stencil and _was_invalidated(target.stencil, "stencil") and any(face.func not in _BLIND for face in stencil):
        _note(gl, "stencil")
    if depth_func and _was_invalidated(target.depth, "depth") and depth_func not in _BLIND:
        _note(gl, "depth")


def _note(gl: Context, buffer: str) -> None:
    gl.session.approximated(
        f"the {buffer} test reads a buffer that was invalidated and not cleared since; "
        "its values are kept here, but a driver may lose them"
    )


def note_filled(fill: Fill) -> None:
    if fill.stencil is not None and fill.stencil_mask:
        _was_invalidated(fill.target.stencil, "stencil")
    if fill.depth is not None and fill.depth_write:
        _was_invalidated(fill.target.depth, "depth")

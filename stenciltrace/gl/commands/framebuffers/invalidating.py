"""Saying that a framebuffer's contents are no longer needed (OpenGL 4.6, section 17.4.4)."""

from stenciltrace.gl.commands.framebuffers.attaching import FramebufferTarget, bound_framebuffer
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.arguments import Names, Size
from stenciltrace.gl.dispatch.declarations import command
from stenciltrace.gl.state.record import Stale
from stenciltrace.pipeline.image import Box
from stenciltrace.registry import GL

_BUFFERS = {
    "depth": {GL.DEPTH, GL.DEPTH_ATTACHMENT, GL.DEPTH_STENCIL_ATTACHMENT},
    "stencil": {GL.STENCIL, GL.STENCIL_ATTACHMENT, GL.DEPTH_STENCIL_ATTACHMENT},
}


def _invalidate(gl: Context, target: int, attachments: tuple[int, ...], box: Box | None) -> None:
    """Only all of a depth or stencil buffer is noted."""
    framebuffer = bound_framebuffer(gl, target)
    if not framebuffer and not gl.session.framebuffer_names.was_drawn_into(gl.window):
        return
    buffers = framebuffer.target(()) if framebuffer else gl.window.target()
    for name, spellings in _BUFFERS.items():
        surface = getattr(buffers, name)
        if surface and spellings.intersection(attachments) and buffers.box.within(box) == buffers.box:
            surface.image.invalidated.add((name, surface.layer))
            gl.session.has_invalidated = True
            gl.journal.stale |= Stale.TESTS


@command("InvalidateFramebuffer", "DiscardFramebufferEXT", listed=False)
def invalidate_framebuffer(gl: Context, target: FramebufferTarget, count: Size, attachments: Names) -> None:
    _invalidate(gl, target, attachments[:count], None)


@command("InvalidateSubFramebuffer", listed=False)
def invalidate_sub_framebuffer(
    gl: Context, target: FramebufferTarget, count: Size, attachments: Names, x: int, y: int, width: Size, height: Size
) -> None:
    _invalidate(gl, target, attachments[:count], Box(x, y, x + width, y + height))

"""WebGL's own calls in a typed trace. tests/record/test_pages.py compares its rules with a browser."""

import pytest

from stenciltrace.engine import Replay, Settings
from stenciltrace.errors import StenciltraceError
from stenciltrace.trace.reader import read_text

STENCIL = '0 webglGetContext("webgl2", 4, 2, {stencil = true, antialias = false}) = 1'
MARKED = "glClearStencil(5)\nglClear(GL_STENCIL_BUFFER_BIT)\n10 webglSwapBuffers()"


def replayed(*lines, **settings):
    messages = []
    replay = Replay(Settings(**settings), report=messages.append)
    for _ in replay.steps(read_text("\n".join(lines))):
        pass
    return replay, messages


def test_there_is_no_stencil_buffer_unless_asked_for():
    plain = '0 webglGetContext("webgl", 4, 2, {antialias = false}) = 1'
    assert replayed(plain)[0].buffers().stencil is None
    assert replayed(plain, stencil_bits=8)[0].buffers().stencil.shape == (2, 4)


def test_a_frame_ends_as_it_was_shown():
    replay, _ = replayed(STENCIL, MARKED)
    assert replay.frames == 1 and (replay.buffers().stencil == 5).all()


def test_the_clear_after_compositing_ignores_the_pages_state_and_leaves_it():
    state = "glStencilMask(0)\nglEnable(GL_SCISSOR_TEST)\nglScissor(0, 0, 1, 1)\nglEnable(GL_RASTERIZER_DISCARD)"
    replay, messages = replayed(STENCIL, MARKED, state, "20 webglClearDrawingBuffer()")
    assert not replay.buffers().stencil.any() and not messages
    assert (replay.gl.stencil.front.write_mask, replay.gl.scissor.enabled) == (0, True)


def test_a_resize_clears_even_a_preserved_buffer_and_leaves_the_viewport():
    preserved = STENCIL.replace("{", "{preserveDrawingBuffer = true, ")
    assert (replayed(preserved, MARKED, "20 webglClearDrawingBuffer()")[0].buffers().stencil == 5).all()
    replay, _ = replayed(preserved, MARKED, "20 webglResize(6, 6)")
    assert replay.buffers().stencil.shape == (6, 6) and not replay.buffers().stencil.any()
    assert replay.gl.viewport.box == (0, 0, 4, 2)


@pytest.mark.parametrize(("call", "is_in_doubt"), [("glDepthRange(1, 0)", False), ("glDepthRange(0, 1)", True)])
def test_an_error_of_the_browser_that_the_replay_did_not_give_is_a_doubt(call, is_in_doubt):
    _, messages = replayed(STENCIL, call, "5 webglMissedError(GL_INVALID_OPERATION)")
    assert [message.leaves_doubt for message in messages] == [is_in_doubt]


@pytest.mark.parametrize(
    "call",
    [
        "webglMakeCurrent(7)",
        'webglGetContext("2d", 1, 1, NULL)',
        'webglGetContext("webgl", 99999, 1, NULL)',
        'webglGetContext("webgl", 1, 1, {samples = "many"})',
        "webglRefused(GL_INVALID_ENUM, 5, {})",
        'webglRefused(GL_INVALID_ENUM, "glEnable", {})',
        "webglTexImage2D(GL_TEXTURE_2D)",
    ],
)
def test_a_call_that_makes_no_sense_names_its_line(call):
    with pytest.raises(StenciltraceError) as caught:
        replayed(STENCIL, f"1 {call}")
    assert caught.value.message.place.line == 2


def test_a_typed_rectangle_obeys_webgl_too():
    replay, messages = replayed(STENCIL, "glRectf(-1, -1, 1, 1)")
    assert ["no program is in use" in message.text for message in messages] == [True]
    assert replay.draws == replayed(STENCIL)[0].draws

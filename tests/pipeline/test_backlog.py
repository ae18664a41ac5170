"""Which draws are carried out. That skipping changes no byte is a property in tests/robustness/test_fuzz.py."""

import pytest

from stenciltrace.engine import Replay, Settings
from stenciltrace.errors import LimitError
from stenciltrace.limits import changed_limits
from stenciltrace.pipeline import backlog
from stenciltrace.pipeline.renderer import Renderer
from stenciltrace.trace.reader import read_text

from support.scenes import in_pixels

START = in_pixels(8, 8)
CLEAR = "glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)\n"
SMALL = "glColor3f(1, 0, 0); glRectf(1, 1, 3, 3); glColor3f(1, 1, 1)\n"
COUNTING = "glEnable(GL_STENCIL_TEST); glStencilOp(GL_KEEP, GL_KEEP, GL_INCR)\n"
OFFSCREEN = """
    glBindTexture(GL_TEXTURE_2D, 1); glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 8, 8); glBindTexture(GL_TEXTURE_2D, 0)
    glBindFramebuffer(GL_FRAMEBUFFER, 1)
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0)
"""
TO_WINDOW = "glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)\n"
BLIT = "glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST)\n"
SAMPLING = "glBindTexture(GL_TEXTURE_2D, 1); glEnable(GL_TEXTURE_2D); glRectf(0, 0, 8, 8); glDisable(GL_TEXTURE_2D)\n"
SCENE = "glBindFramebuffer(GL_FRAMEBUFFER, 1)\n" + CLEAR + SMALL + TO_WINDOW
STREAMED = """
    glBindBuffer(GL_ARRAY_BUFFER, 1); glBufferData(GL_ARRAY_BUFFER, 24, NULL, GL_STREAM_DRAW)
    glVertexPointer(2, GL_FLOAT, 0, 0); glEnableClientState(GL_VERTEX_ARRAY)
"""
TRIANGLE = "glBufferSubData(GL_ARRAY_BUFFER, 0, 24, {0, 0, 4, 0, 0, 4}); glDrawArrays(GL_TRIANGLES, 0, 3)\n"
WITH_DEPTH = "glEnable(GL_DEPTH_TEST)\n"
CLEAR_DEPTH = "glClear(GL_DEPTH_BUFFER_BIT)\n"
HALVES = "glRectf(0, 0, 4, 8); glRectf(4, 0, 8, 8)\n"
QUERIED = f"glBeginQuery(GL_SAMPLES_PASSED, 1); {SMALL} glEndQuery(GL_SAMPLES_PASSED)\n"


@pytest.fixture
def drawn(monkeypatch):
    """The draws that have come to the kernels, but for trials of what a draw covers."""
    draws = []

    def noting(real):
        def method(renderer, draw, *rest):
            if draw.target.colors:
                draws.append(draw)
            return real(renderer, draw, *rest)

        return method

    for name in ("start", "draw_probed"):
        monkeypatch.setattr(Renderer, name, noting(getattr(Renderer, name)))
    return draws


def most_waiting(replay, calls):
    return max(len(replay.gl.session.backlog.tasks) for _ in replay.steps(calls))


def replayed(text, **settings):
    messages = []
    replay = Replay(Settings(**settings), report=messages.append)
    list(replay.steps(read_text(START + text)))
    replay.dumps()
    return messages


@pytest.mark.parametrize(
    ("before", "frame", "needed"),
    [
        ("", CLEAR + SMALL, 1),
        ("", SMALL, 5),
        ("glEnable(GL_SCISSOR_TEST); glScissor(0, 0, 8, 7)\n", CLEAR + SMALL, 5),
        ("glColorMask(1, 1, 1, 0)\n", CLEAR + SMALL, 5),
        (COUNTING, CLEAR + SMALL, 1),
        (COUNTING, "glClear(GL_COLOR_BUFFER_BIT)\n" + SMALL, 5),
        (COUNTING + "glStencilMask(0x7F)\n", CLEAR + SMALL, 5),
        ("", SMALL + "glRectf(0, 0, 8, 8)\n", 1),
        ("", SMALL + "glRectf(0, 0, 8, 7)\n", 10),
        ("glEnable(GL_BLEND)\n", SMALL + "glRectf(0, 0, 8, 8)\n", 10),
        (WITH_DEPTH, CLEAR_DEPTH + SMALL + HALVES, 3),
        (WITH_DEPTH, CLEAR_DEPTH + SMALL + HALVES.replace("4, 8", "3, 8"), 15),
        (WITH_DEPTH, CLEAR_DEPTH + f"glEnable(GL_BLEND); {SMALL} glDisable(GL_BLEND)\n" + HALVES, 15),
        (OFFSCREEN, SCENE, 0),
        (OFFSCREEN, SCENE + BLIT, 1),
        (OFFSCREEN, SCENE + SAMPLING, 2),
        (STREAMED, CLEAR + TRIANGLE + TRIANGLE, 2),
        ("", CLEAR + QUERIED, 1),
        ("", QUERIED + CLEAR + "glBeginConditionalRender(1, GL_QUERY_WAIT); glEndConditionalRender()\n", 5),
    ],
)
def test_of_five_frames_only_what_reaches_the_picture_is_drawn(before, frame, needed, drawn):
    assert replayed(before + frame * 5) == []
    assert sum(len(draw.geometry.runs) for draw in drawn) == needed


def test_without_skipping_all_is_drawn(drawn):
    replayed((CLEAR + SMALL) * 5, skips=False)
    assert len(drawn) == 5


@pytest.mark.parametrize("frame", [CLEAR + SMALL, SMALL])
def test_the_backlog_is_bounded(frame):
    with changed_limits({"memory": 16 << 20}):
        replay = Replay()
        calls = read_text(f"{START} repeat 5000 {{ {frame} }}")
        assert most_waiting(replay, calls) <= 2 * backlog.FEWEST_TO_PRUNE + 50


def test_a_doubt_names_its_own_draw_unless_that_is_dead():
    overrun = STREAMED + "glDrawArrays(GL_TRIANGLES, 3, 3)\n"
    [message] = replayed(overrun + SMALL)
    assert message.place.source.startswith("glDrawArrays")
    assert replayed(overrun + CLEAR) == []
    assert replayed(overrun + CLEAR, skips=False) == [message]


def test_a_limit_names_its_own_draw():
    with changed_limits({"work": 200_000}), pytest.raises(LimitError) as refusal:
        replayed(STREAMED + "glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 999)\nglFlush()")
    assert refusal.value.message.place.source.startswith("glDrawArraysInstanced")


@pytest.mark.parametrize(("clear", "expected"), [("", 1200), (CLEAR, 10)])
def test_draws_that_outlive_their_frames_do_not_pile_up(clear, expected, drawn, monkeypatch):
    monkeypatch.setattr(backlog, "FEWEST_TO_PRUNE", 32)
    monkeypatch.setattr(backlog, "MOST_OLD_BYTES", 20 * backlog.TASK_BYTES)
    replay, frame = Replay(), f"{clear} repeat 10 {{ {SMALL} glTranslatef(0, 0, -0.0001) }} SwapBuffers()"
    assert most_waiting(replay, read_text(f"{START} repeat 120 {{ {frame} }}")) <= 2 * (10 * backlog.OLD_AGE + 20)
    replay.dumps()
    assert len(drawn) == expected


@pytest.mark.parametrize(
    "change",
    ["glTranslatef(1, 0, 0)", "glViewport(0, 0, 7, 8)", "glEnable(GL_CULL_FACE); glCullFace(GL_FRONT)", "right = 7"],
)
def test_a_draw_that_covered_everything_before_is_tried_again_after_a_change(change):
    cover, look = "glRectf(0, 0, right, 8)\n", "glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, NULL)\n"
    red = "glClearColor(1, 0, 0, 1)\n" + CLEAR
    calls = list(read_text(f"{START} right = 8; {CLEAR} {cover} {look} {red} {change}\n {cover}"))
    replay = Replay()
    for call in replay.steps(calls):
        if call.name == "glReadPixels":
            assert (replay.buffers().color == 255).all()
    assert [255, 0, 0, 255] in replay.buffers().color[0].tolist()

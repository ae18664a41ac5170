"""A short trace that asks for too much is refused, by the name of the limit. The limits are lowered to be quick."""

import pytest

from stenciltrace.errors import LimitError
from stenciltrace.gl.base import budget, work
from stenciltrace.limits import changed_limits, limit
from stenciltrace.trace.reader import read_text
from stenciltrace.trace.script import forecast, loops

from support.cli import stenciltrace

TRIANGLE = "glVertexPointer(2, GL_FLOAT, 0, {-1, -1, 3, -1, -1, 3}); glEnableClientState(GL_VERTEX_ARRAY);"
LIST = "glNewList(1, GL_COMPILE); repeat 100 { glColor3f(0, 0, 0); } glEndList();"
TEXTURE = "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, {0}, {0}, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);"
SLOW_SHADER = """p = glCreateProgram(); f = glCreateShader(GL_FRAGMENT_SHADER);
glShaderSource(f, "uniform int n; void main() { for (int i = n; i < 900000; i++) gl_FragColor += gl_FragCoord; }");
glCompileShader(f); glAttachShader(p, f); glLinkProgram(p); glUseProgram(p);
"""
LOW = ("--limit=work=20000000", "--limit=memory=8000000", "--limit=expansion=5000000")  # so that no loop is foreseen

BOMBS = {
    "draws": ("repeat 999999 { draw fullscreen }", "work"),
    "draws in a procedure": ("void f() { glRectf(-1, -1, 1, 1); }\nrepeat 999999 { f(); }", "work"),
    "clears": ("repeat 999999 { glClear(GL_COLOR_BUFFER_BIT) }", "work"),
    "instances": (TRIANGLE + "glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 700000)", "work"),
    "lists in a loop": (LIST + "repeat 999999 { glCallList(1) }", "work"),
    "many lists in a call": (LIST + "glCallLists(500, GL_BYTE, {" + "1, " * 500 + "})", "work"),
    "shader loop at every pixel": (SLOW_SHADER + "draw fullscreen", "work"),
    "links": (SLOW_SHADER + "repeat 999999 { glCompileShader(f); glLinkProgram(p); }", "work"),
    "uploads": ("repeat 999999 {" + TEXTURE.format(256) + "}", "work"),
    "mipmaps": (TEXTURE.format(256) + "repeat 999999 { glGenerateMipmap(GL_TEXTURE_2D) }", "work"),
    "accumulation": ("repeat 999999 { glAccum(GL_ADD, 1) }", "work"),
    "spheres": ("repeat 999999 { draw sphere }", "work"),
    "fine sphere": ("glutSolidSphere(1, 1000, 1000)", "memory"),
    "vertex working space": (TRIANGLE + "glDrawArrays(GL_POINTS, 0, 40000000)", "memory"),
    "texture": (TEXTURE.format(20000), "image-size"),
    "renderbuffer": (
        "glBindRenderbuffer(GL_RENDERBUFFER, 1); glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 99999)",
        "image-size",
    ),
    "window": ("Framebuffer(99999, 1)", "image-size"),
    "contexts": ("for (i = 1; i < 999999; i++) glXMakeCurrent(0, 1, i);", "memory"),
}


def replay(text, *options):
    return stenciltrace("replay", "-", "-o", "-", *options, stdin=text)


def assert_refused(outcome, name):
    assert outcome.code == 2
    assert f"error: over the {name} limit" in outcome.err
    assert outcome.err.startswith("<stdin>:")


@pytest.mark.parametrize(("text", "name"), BOMBS.values(), ids=BOMBS)
@pytest.mark.parametrize("threads", [1, 3])
def test_bombs(text, name, threads):
    assert_refused(replay(text, *LOW, "--threads", threads), name)


def test_a_long_trace_is_no_bomb(tmp_path):
    """Each draw covers 65,536 pixels: together far more than the limit."""
    text = "draw fullscreen\n" * 500
    stenciltrace("convert", "-", "-o", tmp_path / "long.trace", stdin=text)
    assert replay(text, *LOW).code == 0
    assert stenciltrace("replay", tmp_path / "long.trace", "-o", "-", *LOW).code == 0


def test_a_program_may_test_for_the_largest_texture():
    outcome = replay(TEXTURE.format(16385))
    assert (outcome.code, "GL_INVALID_VALUE" in outcome.err) == (0, True)


def test_the_fragments_that_explain_keeps_count_as_memory():
    text = TRIANGLE + "glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 9000)"
    assert_refused(stenciltrace("explain", "-", 0, 0, "--size=1x1", "--limit=memory=8000000", stdin=text), "memory")


@pytest.mark.parametrize(
    "text",
    ["glBegin(GL_POINTS); repeat 99999 { glVertex2f(0, 0) }", LIST + "glBegin(GL_POINTS); repeat 99 { glCallList(1) }"],
)
def test_growth_outside_the_budget_is_noticed(text, monkeypatch):
    monkeypatch.setattr(budget, "peak_memory", iter(range(0, 1 << 50, 1 << 30)).__next__)
    assert_refused(replay(text), "memory")


def test_a_loop_with_no_end_in_sight_is_refused_sooner_than_one_that_counts(monkeypatch):
    monkeypatch.setattr(loops, "_USUAL_STEPS", 10)
    assert replay("for (i = 0; i < 1000; i++) glFlush();", "--limit=expansion=9000").code == 0
    assert_refused(replay("for (i = 0; i != 1000; i++) glFlush();", "--limit=expansion=9000"), "expansion")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("n = 900; for (i = 0; i < n; i++) for (j = n * 9; j > 0; j--) glFlush();", "expansion"),
        ("for (i = 0; i < 4000000; i += 2) { if (i > -1) { glFlush(); glFlush(); } }", "expansion"),
        ("repeat 600000 { glRectf(0, 0, 0, 0) }", "work"),
    ],
)
def test_a_loop_is_refused_once_its_turns_so_far_show_that_it_will_pass_a_limit(text, name, monkeypatch):
    monkeypatch.setattr(forecast, "STEPS_BEFORE_FORECASTING", 100)
    calls = []
    with pytest.raises(LimitError, match=f"over the {name} limit"):
        calls.extend(read_text(text))
    assert len(calls) < 20_000


@pytest.mark.parametrize(
    ("text", "calls"),
    [
        ("repeat 5000 { if (x > 0) { x = 0; repeat 2000 { glFlush() } } }", 2000),
        ("n = 1e9; for (i = 0; i < n; i++) { glFlush(); if (i == 999) n = 0; }", 1000),
        ("repeat 1e9 { glRectf(0, 0, 0, 0); if (++x > 1000) break; }", 1000),
        ("glNewList(1, GL_COMPILE); repeat 1000 { glRectf(0, 0, 0, 0) }", 1001),
    ],
)
def test_a_loop_that_gets_cheaper_or_may_end_early_is_not_refused(text, calls, monkeypatch):
    monkeypatch.setattr(forecast, "STEPS_BEFORE_FORECASTING", 100)
    with changed_limits({"work": 1_000_000}):
        assert len(list(read_text("x = 1; " + text))) == calls


def test_no_default_limit_is_lower_than_in_the_first_release():
    assert limit("expansion") >= 5_000_000
    assert limit("work") // work.DRAW >= 10_000_000_000 // 20_000

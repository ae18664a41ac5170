"""Begin and End pairs in one state are drawn as one, which must change nothing."""

import random

import numpy as np
import pytest

from stenciltrace.engine import Observer
from stenciltrace.errors import LimitError
from stenciltrace.limits import changed_limits
from stenciltrace.pipeline.renderer import Renderer

from support.scenes import in_pixels, run

MODES = [
    "POINTS",
    "LINES",
    "LINE_LOOP",
    "LINE_STRIP",
    "TRIANGLES",
    "TRIANGLE_STRIP",
    "TRIANGLE_FAN",
    "QUADS",
    "POLYGON",
]
START = (
    in_pixels(32, 32)
    + """
    glEnable(GL_STENCIL_TEST); glStencilOp(GL_KEEP, GL_KEEP, GL_INCR); glLineStipple(1, 0x0F33)
    glBindTexture(GL_TEXTURE_2D, 1); glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, 8, 8, 0); glEnable(GL_LIGHT0)
    """
)
SWITCHES = ["BLEND", "LINE_STIPPLE", "LIGHTING", "COLOR_MATERIAL", "TEXTURE_2D", "DEPTH_TEST", "RASTERIZER_DISCARD"]
BETWEEN = [
    *(f"gl{verb}(GL_{name})" for verb in ("Enable", "Disable") for name in SWITCHES),
    *("glShadeModel(GL_FLAT)", "glShadeModel(GL_SMOOTH)", "glTranslatef(0.5, 0, 0)", "glEdgeFlag(0)", "glEdgeFlag(1)"),
    *("glPolygonMode(GL_FRONT_AND_BACK, GL_LINE)", "glPolygonMode(GL_FRONT_AND_BACK, GL_FILL)"),
    *("glClear(GL_DEPTH_BUFFER_BIT)", "glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 9, 9, 8, 8)"),
    *("glColor3f(0, 1, 0)", "glNormal3f(0, 0.6, 0.8)", "glTexCoord2f(0.3, 0.8)", "glRectf(3, 4, 20, 9)"),
]
WITHIN = ["glColor3f({}, {}, 1)", "glTexCoord2f({}, {})", "glNormal3f({}, {}, 1)"]
MATERIAL = "glMaterialfv(GL_FRONT, GL_DIFFUSE, {{{}, {}, 1, 1}})"
SQUARE = "glRectf(1, 1, 3, 3)\n"


def random_pairs(seed):
    chance, lines, attributes = random.Random(seed), [], []
    for _ in range(60):
        if chance.random() < 0.3:
            lines.append(chance.choice(BETWEEN))
        if chance.random() < 0.15:
            attributes = chance.sample([*WITHIN, MATERIAL], chance.choice([0, 0, 1, 2]))
        lines.append(f"glBegin(GL_{chance.choice(MODES)})")
        for _ in range(chance.choice([0, 3, 4, 4, 7])):
            lines += [each.format(chance.random(), chance.random()) for each in attributes if chance.random() < 0.9]
            lines.append(f"glVertex3f({chance.uniform(-4, 36)}, {chance.uniform(-4, 36)}, {-chance.random()})")
        lines.append("glEnd()")
    return START + "\n".join(lines)


@pytest.fixture
def runs_drawn(monkeypatch):
    counts, start = [], Renderer.start

    def noting(renderer, draw, label):
        counts.append(len(draw.geometry.runs))
        return start(renderer, draw, label)

    monkeypatch.setattr(Renderer, "start", noting)
    return counts


@pytest.mark.parametrize("skips", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_joining_changes_no_byte(seed, skips, runs_drawn):
    text = random_pairs(seed)
    apart = run(text, [Observer()], skips=False)  # an observer is shown each draw, so none is joined
    assert set(runs_drawn) == {1}
    joined = run(text, skips=skips)
    assert max(runs_drawn) > 1
    assert (joined.draws, joined.messages) == (apart.draws, apart.messages)
    assert all(map(np.array_equal, joined.buffers(), apart.buffers()))


def test_a_joined_draw_stays_small(runs_drawn):
    run(in_pixels() + f"repeat 600 {{ {SQUARE} }}")
    assert runs_drawn == [256, 256, 88]


@pytest.mark.parametrize("skips", [True, False])
def test_each_statement_keeps_its_allowance(skips):
    whole = "glRectf(0, 0, 1000, 1000)\n"
    start = in_pixels(1000, 1000) + "glEnable(GL_BLEND); glBlendFunc(GL_ONE, GL_ONE)\n"
    with changed_limits({"work": 50_000_000}):
        assert run(start + whole * 200, skips=skips).draws == 200
        with pytest.raises(LimitError, match="work limit"):
            run(start + f"repeat 200 {{ {whole} }}", skips=skips).buffers()


@pytest.mark.parametrize("skips", [True, False])
def test_draws_that_sample_their_own_target_stay_apart(skips):
    """Each copies the pixel that the last one wrote to the next."""
    start = """Framebuffer(4, 1); glOrtho(0, 4, 0, 1, -1, 1); glBindTexture(GL_TEXTURE_2D, 1)
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 1); glBindFramebuffer(GL_FRAMEBUFFER, 1)
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0); glRectf(0, 0, 1, 1)
        glEnable(GL_TEXTURE_2D)
    """
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    for x in (1, 2, 3):
        vertices = "".join(f"glTexCoord2f({(x - 0.5) / 4}, 0.5); glVertex2f({x + i}, {j}); " for i, j in corners)
        start += f"glTextureBarrier(); glBegin(GL_QUADS); {vertices} glEnd()\n"
    assert run(start, skips=skips).buffers().color[0, :, 0].tolist() == [255] * 4

"""lint paints no colours, until it turns out that a finding may depend on one."""

import pytest

from stenciltrace.pipeline.renderer import Renderer

from support.cli import stenciltrace
from support.scenes import in_pixels

START = in_pixels(8, 8) + "glEnable(GL_CONVOLUTION_1D); glEnable(GL_STENCIL_TEST)\n"
# The left half of a texture is opaque, since that was drawn.
PAINTED = """
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT); glRectf(0, 0, 4, 8)
    glBindTexture(GL_TEXTURE_2D, 1); glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, 8, 8, 0); glEnable(GL_TEXTURE_2D)
"""
MASK = """
    glStencilFunc(GL_ALWAYS, 1, 0xFF); glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE); glColorMask(0, 0, 0, 0)
    glEnable(GL_ALPHA_TEST); glAlphaFunc(GL_GREATER, 0.5); glTexCoord2f({}, 0.5); glRectf(2, 2, 6, 6)
    glDisable(GL_ALPHA_TEST); glDisable(GL_TEXTURE_2D); glColorMask(1, 1, 1, 1)
    glStencilFunc(GL_EQUAL, 1, 0xFF); glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP); glRectf(0, 0, 8, 8)
"""


@pytest.fixture
def painted(monkeypatch):
    """For each draw that comes to the kernels, whether it writes a colour."""
    draws, draw = [], Renderer.draw

    def noting(renderer, given):
        draws.append(any(given.writes.masks))
        draw(renderer, given)

    monkeypatch.setattr(Renderer, "draw", noting)
    return draws


def linted(tmp_path, text, *options):
    (path := tmp_path / "scene.gl").write_text(START + text)
    outcome = stenciltrace("lint", path, "--json", "--no-fixes", *options)
    return outcome.records, outcome.err, outcome.code


def test_a_colour_that_only_makes_another_is_not_painted(tmp_path, painted):
    linted(tmp_path, PAINTED + "glRectf(0, 0, 8, 8)")
    assert painted == [False, False]


@pytest.mark.parametrize(("across", "is_empty"), [(0.25, False), (0.75, True)])
def test_a_mask_cut_from_a_painted_texture_sees_its_alpha(tmp_path, across, is_empty):
    text = PAINTED + MASK.format(across)
    findings, said, code = linted(tmp_path, text)
    assert any(each["severity"] == "warning" for each in findings) == is_empty
    assert said.count("[unsupported]") == 1
    assert (findings, said, code) == linted(tmp_path, text, "--no-skip")

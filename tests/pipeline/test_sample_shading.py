"""What a fragment shader has to do with samples, with blending and with the order of the tests."""

import pytest

from support.mesa import assert_matches_mesa
from support.multisampled import each_sample, offscreen
from support.scenes import buffers, run

TRIANGLE = """glBegin(GL_TRIANGLES); glColor4f(0.9, 0.1, 0.3, 0.9); glVertex4f(-0.91, -0.83, 0, 1)
    glColor4f(0.1, 0.6, 0.1, 0.7); glVertex4f(1.86, -1.2, 1, 2); glColor4f(0.2, 0.1, 0.45, 0.5)
    glVertex4f(0.1, 0.95, -0.5, 1); glEnd()
"""
COUNT = "glEnable(GL_STENCIL_TEST); glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);"


def program(body, qualifier="", head="out vec4 color;"):
    return f'''
        v = glCreateShader(GL_VERTEX_SHADER); f = glCreateShader(GL_FRAGMENT_SHADER); p = glCreateProgram()
        glShaderSource(v, """#version 420 compatibility
            {qualifier} out vec4 c; void main() {{ c = gl_Color; gl_Position = gl_Vertex; }}""")
        glShaderSource(f, """#version 420 compatibility
            {head}
            {qualifier} in vec4 c; void main() {{ {body} }}""")
        glCompileShader(v); glCompileShader(f); glAttachShader(p, v); glAttachShader(p, f); glLinkProgram(p)
        glUseProgram(p)
    '''


STEEP = "color = vec4(abs(fract(c.rgb * 3) - 0.5), 1);"
SHADERS = {
    "at the centre": program(STEEP),
    "centroid": program(STEEP, "centroid"),
    "centroid without perspective": program(STEEP, "noperspective centroid"),
    "sample": program(STEEP, "sample"),
    "number": program("color = vec4(gl_SampleID == 1, gl_SampleID == 2, gl_SampleID / 3.0, 1);"),
    "position": program("color = vec4(pow(gl_SamplePosition, vec2(gl_SampleID)), fract(gl_FragCoord.x), 1);"),
    "mask in": program("color = vec4(gl_SampleMaskIn[0] / 15.0, 0, 0, 1);"),
    "mask out": program("color = c; gl_SampleMask[0] = int(gl_FragCoord.x);"),
    "discard": program("color = c; if (c.g > 0.35) discard;"),
    "discard by sample": program("color = c; if (gl_SampleID == 0) discard;"),
    "depth": program("color = c; gl_FragDepth = c.r;"),
    "derivatives": program("color = vec4(abs(dFdx(gl_FragCoord.x)) / 2, c.gb, 1);"),
    "derivatives by sample": program("color = vec4(abs(dFdy(gl_FragCoord.y)) / 2, c.gb, 1);", "sample"),
}


@pytest.mark.parametrize("name", SHADERS)
def test_against_mesa(name):
    scene = f"Framebuffer(24, 20); {COUNT} glEnable(GL_DEPTH_TEST); {SHADERS[name]} {TRIANGLE}"
    if name in ("centroid", "sample"):  # in perspective, Mesa 22.3 is a few levels off there
        scene = scene.replace("1.86, -1.2, 1, 2", "0.93, -0.6, 0.5, 1")
    assert_matches_mesa(offscreen(scene), color=2, depth=1e-4)


def test_a_single_sampled_target_has_one_sample_at_the_centre():
    shader = program("color = vec4(gl_SamplePosition, gl_SampleID, gl_SampleMaskIn[0]); gl_SampleMask[0] = 0;")
    assert buffers(f"Framebuffer(1, 1); {shader} glRectf(-1, -1, 1, 1)").color[0, 0].tolist() == [128, 128, 0, 255]


@pytest.mark.parametrize("samples", [1, 4])
def test_early_tests_write_the_stencil_of_a_discarded_fragment(samples):
    shader = program(
        "color = c; if (gl_FragCoord.x > 1) discard;", head="layout(early_fragment_tests) in; out vec4 color;"
    )
    for found in each_sample(f"Framebuffer(2, 1); {COUNT} {shader} glRectf(-1, -1, 1, 1)", samples):
        assert (found.stencil[0].tolist(), found.color[0, :, 0].tolist()) == ([1, 1], [255, 0])


def test_a_fetch_reads_one_sample():
    fetch = program(
        "color = texelFetch(samples, ivec2(gl_FragCoord.xy), int(gl_FragCoord.y) % 4);",
        head="uniform sampler2DMS samples; out vec4 color;",
    )
    assert_matches_mesa(f"""Framebuffer(24, 20); glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, 1)
        glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, 24, 20, GL_TRUE)
        glBindFramebuffer(GL_FRAMEBUFFER, 1)
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, 1, 0)
        glClear(GL_COLOR_BUFFER_BIT); {TRIANGLE} glBindFramebuffer(GL_FRAMEBUFFER, 0); {fetch} glRectf(-1, -1, 1, 1)""")


BACKGROUND = "glClearColor(0.1, 0.35, 0.6, 0.8); glClear(GL_COLOR_BUFFER_BIT); glEnable(GL_BLEND);"
TWO_COLORS = program(
    "color = c; second = c.gbar;",
    head="layout(location = 0, index = 0) out vec4 color; layout(location = 0, index = 1) out vec4 second;",
)


@pytest.mark.parametrize("format", ["GL_RGBA8", "GL_RGBA16"])
@pytest.mark.parametrize("factors", ["SRC1_COLOR, GL_ONE_MINUS_SRC1_ALPHA", "SRC1_ALPHA, GL_ONE_MINUS_SRC1_COLOR"])
def test_dual_source_blending(factors, format):
    scene = f"Framebuffer(24, 20); {BACKGROUND} glBlendFunc(GL_{factors}); {TWO_COLORS} {TRIANGLE}"
    assert_matches_mesa(offscreen(scene, samples=0, color=format), color=2)


def test_dual_source_blending_allows_one_draw_buffer():
    buffers = "".join(
        f"""glBindRenderbuffer(GL_RENDERBUFFER, {n + 1}); glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 4, 4)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT{n}, GL_RENDERBUFFER, {n + 1});"""
        for n in range(2)
    )
    [message] = (
        run(f"""glBindFramebuffer(GL_FRAMEBUFFER, 1); {buffers} glEnable(GL_BLEND); glBlendFunc(GL_ONE, GL_SRC1_COLOR)
        glDrawBuffers(2, {{GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1}}); glRectf(0, 0, 1, 1)""").messages
    )
    assert "only one draw buffer" in message.text


ADVANCED = (
    "MULTIPLY SCREEN OVERLAY DARKEN LIGHTEN COLORDODGE COLORBURN HARDLIGHT SOFTLIGHT DIFFERENCE EXCLUSION HSL_HUE "
    "HSL_SATURATION HSL_COLOR HSL_LUMINOSITY"
)


@pytest.mark.parametrize("equation", ADVANCED.split())
def test_advanced_blending(equation):
    head = (
        "#extension GL_KHR_blend_equation_advanced : require\nlayout(blend_support_all_equations) out; out vec4 color;"
    )
    scene = f"Framebuffer(24, 20); {BACKGROUND} glBlendEquation(GL_{equation}_KHR); {program('color = c;', head=head)}"
    assert_matches_mesa(scene + TRIANGLE, color=2)


def test_a_samples_value_is_in_perspective():
    """A share t of the way across the window between w = 1 and w = 3 is t / (3 - 2t) of the way in space."""
    scene = f"""Framebuffer(1, 1); {program("color = c;", "sample")} glBegin(GL_QUADS)
        glColor3f(0, 0, 0); glVertex4f(-1, 1, 0, 1); glVertex4f(-1, -1, 0, 1)
        glColor3f(1, 1, 1); glVertex4f(3, -3, 0, 3); glVertex4f(3, 3, 0, 3); glEnd()"""
    expected = [round(255 * t / (3 - 2 * t)) for t in (0.375, 0.875, 0.125, 0.625)]
    assert [int(found.color[0, 0, 0]) for found in each_sample(scene)] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("call", ["AtOffset({}, vec2(0.25, -0.125))", "AtSample({}, 2)", "AtCentroid({})"])
@pytest.mark.parametrize("interpolant", ["c", "c.gbra"])
def test_where_an_input_is_interpolated_again_its_qualifier_does_not_matter(call, interpolant):
    body = f"color = interpolate{call.format(interpolant)};"
    plain, centroid = (
        each_sample(f"Framebuffer(6, 5); {program(body, qualifier)} {TRIANGLE}") for qualifier in ("", "centroid")
    )
    for expected, found in zip(plain, centroid, strict=True):
        assert expected.color.any()
        assert found.color.tolist() == expected.color.tolist()


def test_a_centroid_input_keeps_its_own_value_beside_that():
    body = "color = c + 1e-9 * interpolateAtOffset(c, vec2(0.25));"
    alone, beside = (
        each_sample(f"Framebuffer(6, 5); {program(text, 'centroid')} {TRIANGLE}") for text in ("color = c;", body)
    )
    assert [each.color.tolist() for each in beside] == [each.color.tolist() for each in alone]


@pytest.mark.parametrize("mode", ["ALPHA", "LUMINANCE", "INTENSITY", "RED"])
def test_a_shadow_lookup_that_gives_a_float_gives_the_comparison_in_every_depth_mode(mode):
    shader = program(
        "color = vec4(texture(depths, vec3(0.5, 0.5, gl_FragCoord.x / 2)));",
        head="uniform sampler2DShadow depths; out vec4 color;",
    )
    scene = f"""Framebuffer(2, 1); {shader} glBindTexture(GL_TEXTURE_2D, 1)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, {{0.5}})
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE)
        glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_TEXTURE_MODE, GL_{mode}); glRectf(-1, -1, 1, 1)"""
    assert buffers(scene).color[0, :, 0].tolist() == [255, 0]
    assert_matches_mesa(scene)

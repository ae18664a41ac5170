"""What lint is told about pasted code: what was assumed, what was not checked, and what its window lacks."""

import json

import pytest

from stenciltrace.registry import GL

from support.cli import stenciltrace
from support.traces import calls_of, notes_of

START = "glEnable(GL_STENCIL_TEST);\nglClear(GL_STENCIL_BUFFER_BIT);\n"
WRITE = "glStencilFunc(GL_ALWAYS, 1, 255);\nglStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);\n"
INSIDE = "glStencilFunc(GL_EQUAL, 1, 255);\nglStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);\n"
OUTSIDE = INSIDE.replace("GL_EQUAL", "GL_NOTEQUAL")
MASK = f"{START}{WRITE}drawMask();\n{INSIDE}drawScene();\n"


def run(command, text, *flags):
    outcome = stenciltrace(command, "-", "--stand-ins", "--size=48x48", "--json", *flags, stdin=text)
    return outcome.code, [json.loads(line) for line in outcome.out.splitlines()]


def warnings(text, *flags):
    code, findings = run("lint", text, *flags)
    found = [(each["rule"], each["line"]) for each in findings if each["severity"] == "warning"]
    assert code == bool(found)
    return found


def draws(text):
    return [row for row in run("calls", text)[1] if row["kind"] == "draw"]


def shapes(text, **options):
    return [
        (call[2][0], call[3].get("scale", 1)) for call in calls_of(text, stand_ins=True, **options) if call[0] == "draw"
    ]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("drawScene();", None),
        (START + WRITE, 1),
        (MASK + "bool mirrored = false;\nif (mirrored) glStencilMask(0);", 10),
        (MASK + "glStencilFunc(comparison, 1, 255);", 9),
        (MASK + "applyStencilState(state);", 9),
        (MASK + "if (depth > most) glStencilMask(0);", 9),
        (f"int main() {{\n{MASK}}}\nvoid other() {{ glStencilMask(0); }}", 11),
        ('Shader "A" { SubShader { Stencil { Ref 1 } } }', 1),
        ('love.graphics.setStencilTest("equal", 1)', 1),
        ("device.DepthStencilState = new DepthStencilState { StencilEnable = true };", 1),
    ],
)
def test_what_was_not_checked_is_said(text, line):
    assert set(warnings(text)) == {("not-checked", line)}


def test_a_typed_trace_that_was_read_whole_is_not_in_doubt():
    assert warnings("Framebuffer 8 8\ndraw fullscreen") == []


@pytest.mark.parametrize(
    "text",
    [
        MASK,
        MASK.replace("glEnable(GL_STENCIL_TEST);", ""),
        MASK.replace("drawMask();", "// draw the mask here").replace("drawScene();", "..."),
        MASK.replace("drawMask", "glTranslatef(-0.9, 0, 0); drawMask").replace(
            "drawS", "glTranslatef(1.8, 0, 0); drawS"
        ),
        MASK.replace("drawMask()", "glRectf(10, 10, 90, 90)").replace("drawScene()", "glRectf(50, 50, 200, 200)"),
        "glEnable(GL_CULL_FACE); glFrontFace(GL_CW);" + MASK,
        "glEnable(GL_CULL_FACE); glCullFace(GL_FRONT);" + MASK,
        f"{START}{WRITE}model.draw(lit);\n{OUTSIDE}outline.use(); model.draw(lit);",
        f"{START}{WRITE}glTranslatef(0, 0, -9); crate();\n{OUTSIDE}glScalef(1.2, 1.2, 1); crate();",
        f"bool ready() {{ if (!loadModels()) return false; {START} return true; }}\nready();{MASK[len(START) :]}",
    ],
)
def test_sound_code_is_not_blamed_for_what_was_assumed(text):
    assert warnings(text) == []
    mask, content = draws(text)
    assert mask["passed"] and content["passed"] and content["stencil_failed"]


@pytest.mark.parametrize("operations", ["GL_KEEP, GL_KEEP, {}", "GL_KEEP, {}, GL_KEEP"])
def test_a_shadow_volume_leaves_a_count(operations):
    text = START + "glEnable(GL_DEPTH_TEST); drawRoom(); glDepthMask(0); glEnable(GL_CULL_FACE);\n"
    for face, operation in (("GL_FRONT", "GL_INCR"), ("GL_BACK", "GL_DECR")):
        text += f"glCullFace({face}); glStencilOp({operations.format(operation)}); drawVolume();\n"
    text += "glDisable(GL_DEPTH_TEST); " + OUTSIDE.replace(", 1,", ", 0,") + "drawShade();"
    assert draws(text)[-1]["passed"]
    assert warnings(text) == []


def test_a_comment_that_only_heads_the_code_does_not_draw():
    text = f"{START}// Draw the mask\n{WRITE}drawMask();\n// draw the scene\n{INSIDE}// drawOld();\ndrawScene();"
    assert len(shapes(text)) == 2


@pytest.mark.parametrize(
    ("first", "second", "shape"),
    [
        ("crate(2.0)", "crate(2.2)", (0, 1.1)),
        ("drawRect(0, 0, 10, 10)", "drawRect(5, 5, 80, 20)", (1, 1)),
        ("drawModel(mirror)", "drawModel(teapot)", (1, 1)),
        ("box.draw(litShader)", "box.setScale(1.25); box.draw(flatShader)", (0, 1.25)),
        ("drawBox()", "drawBox()", (0, 1)),
    ],
)
def test_one_mesh_is_one_shape_and_scaled_when_the_code_scales_it(first, second, shape):
    assert shapes(f"{START}{WRITE}{first};\n{second};") == [(0, 1), shape]


def test_setters_and_begin_end_pairs_do_not_draw():
    assert shapes(START + "fbo.begin(); ofSetColor(9); UI_SetLayer(2); setRenderTarget(a); fill(255); fbo.end();") == []


def test_a_batch_draws_when_it_is_flushed():
    text = "batch.begin(); batch.draw(star); glFlush(); batch.flush(); sky.draw(batch); glFinish(); batch.end();"
    assert [call[0] for call in calls_of(text, stand_ins=True)] == ["glFlush", "draw", "glFinish", "draw"]


def test_an_unknown_level_keeps_the_value_that_it_was_first_given():
    text = START + "glStencilFunc(GL_EQUAL, level, 255); level++; glStencilFunc(GL_EQUAL, level, (1 << level) - 1);"
    assert calls_of(text, stand_ins=True)[2:] == [
        ("glStencilFunc", GL.EQUAL, 0, 255),
        ("glStencilFunc", GL.EQUAL, 1, 1),
    ]


FRAME = MASK + "glStencilMask(0);\n"
LOOPS = {
    "a loop": f"while (running) {{\n{FRAME}}}",
    "GLUT's callback": f"void show() {{\n{FRAME}}}\nint main() {{ glutDisplayFunc(show); glutMainLoop(); }}",
    "a method": f"class A {{ public void onDrawFrame(GL10 gl) {{\n{FRAME}}} }}",
}


@pytest.mark.parametrize("text", LOOPS.values(), ids=LOOPS)
def test_state_that_a_frame_leaves_for_the_next_is_found_in_the_second_round(text):
    assert [len(shapes(text, rounds=rounds)) for rounds in (None, 3)] == [2, 6]
    assert any("--rounds 2" in each["message"] for each in run("lint", text)[1])
    assert warnings(text, "--rounds=1") == []


def test_a_frame_that_a_page_began_itself_counts_as_a_round():
    text = "function f() { gl.clear(gl.COLOR_BUFFER_BIT); drawAll(); requestAnimationFrame(f); }\nf();"
    assert [len(shapes(text, rounds=rounds)) for rounds in (1, 2)] == [1, 2]


def test_a_browser_clears_the_stencil_between_rounds():
    counting = (
        "gl.stencilFunc(gl.EQUAL, 0, 255); gl.stencilOp(gl.KEEP, gl.KEEP, gl.INCR); drawAll(); gl.stencilMask(0);"
    )
    text = f"function draw() {{ gl.clear(gl.COLOR_BUFFER_BIT); gl.stencilMask(255); {counting} }}"
    first, second = (row for row in run("calls", text, "--rounds=2")[1] if row["kind"] == "draw")
    assert first["passed"] == second["passed"] > 0


@pytest.mark.parametrize(("attachment", "found"), [("DEPTH", ["no-stencil-buffer"]), ("DEPTH_STENCIL", [])])
def test_a_framebuffer_is_judged_though_its_images_are_made_elsewhere(attachment, found):
    text = "GLuint f; glGenFramebuffers(1, &f); glBindFramebuffer(GL_FRAMEBUFFER, f);\n"
    text += "glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, picture, 0);\n"
    text += f"glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_{attachment}_ATTACHMENT, GL_RENDERBUFFER, depths);\n"
    assert [rule for rule, _ in warnings(text + MASK)] == found


def test_a_loop_over_things_is_no_render_loop():
    assert len(shapes(f"for (int i = 0; i < count; i++) {{ {MASK} }}", rounds=2)) == 2


@pytest.mark.parametrize(
    ("without", "remedy"),
    [
        ("glutInitDisplayMode(GLUT_RGB$);", " | GLUT_STENCIL"),
        ('$glutCreateWindow("a");', "glutInitDisplayMode(32); "),
        ('glfwWindowHint(GLFW_STENCIL_BITS, 0$); w = glfwCreateWindow(9, 9, "", 0, 0);', " + 8"),
        ("$w = SDL_CreateWindow(0, 0, 0, 9, 9, 2);", "SDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8); "),
        ("$pygame.display.set_mode(size, OPENGL);", "pygame.display.gl_set_attribute(pygame.GL_STENCIL_SIZE, 8); "),
        ('sf::Window w(sf::VideoMode(9, 9), "", 7, sf::ContextSettings(24$));', ", 8"),
        ('sf::ContextSettings s; $sf::Window w(sf::VideoMode(9, 9), "", 7, s);', "s.stencilBits = 8; "),
        ("QWindow w; QSurfaceFormat f; f.setDepthBufferSize(24); $w.setFormat(f);", "f.setStencilBufferSize(8); "),
        ("EGLint a[] = {EGL_DEPTH_SIZE, 16, $EGL_NONE}; eglChooseConfig(d, a, &c, 1, &n);", "EGL_STENCIL_SIZE, 8, "),
        ("int a[] = {GLX_RGBA, $None}; v = glXChooseVisual(d, 0, a);", "GLX_STENCIL_SIZE, 1, "),
        ("PIXELFORMATDESCRIPTOR p = {0}; p.cDepthBits = 24; $ChoosePixelFormat(dc, &p);", "p.cStencilBits = 8; "),
        ("PIXELFORMATDESCRIPTOR p = {" + "0, " * 18 + "24, $0}; ChoosePixelFormat(dc, &p);", "8, "),
        ("view.setEGLContextClientVersion(2); $view.setRenderer(r);", "view.setEGLConfigChooser(8, 8, 8, 8, 16, 8); "),
        ("Display.create($);", "new PixelFormat(8, 24, 8)"),
        ('const c = canvas.getContext("webgl2"$);', ", {stencil: true}"),
    ],
)
def test_a_window_without_stencil_is_named_at_the_line_that_makes_it(without, remedy):
    def lines(window):
        notes = notes_of(f"// The window\n{window}\n{MASK}", stand_ins=True)
        return [note.place.line for note in notes if note.rule == "no-stencil-buffer"]

    assert (lines(without.replace("$", "")), lines(without.replace("$", remedy))) == ([2], [])


@pytest.mark.parametrize(
    "window",
    [
        'w = glfwCreateWindow(9, 9, "", 0, 0);',
        "glutInitDisplayMode(mode);",
        'canvas.getContext("webgl", options);',
        'canvas.getContext("2d");',
        "gl = new THREE.WebGLRenderer().getContext();",
        "glutInitDisplayMode(GLUT_RGB); GLuint f; glGenFramebuffers(1, &f); glBindFramebuffer(GL_FRAMEBUFFER, f);",
        "glutInitDisplayMode(GLUT_RGB); glBindFramebuffer(GL_FRAMEBUFFER, target);",
    ],
)
def test_a_window_that_has_stencil_or_may_have_or_needs_none_is_left_alone(window):
    assert "no-stencil-buffer" not in [note.rule for note in notes_of(f"{window}\n{MASK}", stand_ins=True)]


@pytest.mark.parametrize(
    ("base", "setting", "is_lacking"),
    [
        ("QOpenGLWindow", "setFormat(f);", True),
        ("QOpenGLWindow", "QSurfaceFormat::setDefaultFormat(f); resize(9, 9);", True),
        ("Elsewhere", "setFormat(f); setSurfaceType(OpenGLSurface);", True),
        ("Elsewhere", "setFormat(f);", False),
        ("QOpenGLWidget", "setFormat(f);", False),
        ("QOpenGLWidget", "f.setStencilBufferSize(0); setFormat(f);", False),
        ("QOpenGLWidget", "QSurfaceFormat::setDefaultFormat(f);", False),
        ("QOpenGLWidget", "setFormat(f); QWindow *top = windowHandle(); top->raise();", False),
    ],
)
def test_a_qt_format_decides_for_a_window_but_not_for_a_widget(base: str, setting: str, is_lacking: bool) -> None:
    members = f"View() {{ QSurfaceFormat f; f.setDepthBufferSize(24); {setting} }}\nvoid paintGL() {{\n{MASK}}}"
    text = f"class View : public {base} {{\npublic:\n{members}\n}};\nint main() {{ View view; view.show(); }}"
    assert ("no-stencil-buffer" in [note.rule for note in notes_of(text, stand_ins=True)]) == is_lacking


def test_asking_sdl_for_stencil_after_the_window_is_made_is_too_late():
    text = f"w = SDL_CreateWindow(0, 0, 0, 9, 9, 2);\nSDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8);\n{MASK}"
    assert warnings(text) == [("no-stencil-buffer", 1)]

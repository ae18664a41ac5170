"""Finds the window that a program makes without a stencil buffer, by each toolkit's default."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from stenciltrace.messages import Message
from stenciltrace.trace.call import Named, TypedArray
from stenciltrace.trace.script.data import Reference, Unknown, flatten
from stenciltrace.trace.script.request import Request
from stenciltrace.trace.script.transcript import Transcript
from stenciltrace.trace.spelling import squash


class Toolkit(NamedTuple):
    name: str
    makers: str  # the calls that settle the window's format, by their whole names without case or underscores
    remedy: str
    format_at: int | None = None  # the argument that holds the format
    needs: str = ""  # a word that must have come up, where the maker's name is a common one
    has_stencil: bool = False  # unless told otherwise


_TOOLKITS = (
    Toolkit("GLUT", "glutinitdisplay(mode|string)|glutcreatewindow", "add GLUT_STENCIL to glutInitDisplayMode", 0),
    Toolkit("GLFW", r"glfw\.?createwindow", "set the hint GLFW_STENCIL_BITS to 8", has_stencil=True),
    Toolkit("GLFW", "glfwopenwindow", "pass 8 as its last argument but one"),
    Toolkit("SDL", r"sdl\.?(createwindow|setvideomode)", "call SDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8) before it"),
    Toolkit("pygame", r"display\.setmode", "call pygame.display.gl_set_attribute(pygame.GL_STENCIL_SIZE, 8) before it"),
    Toolkit("SFML", r"(render)?window|window\.create", "pass it sf::ContextSettings(24, 8)", 3, "videomode"),
    Toolkit("Qt", "set(default)?format", "call setStencilBufferSize(8) on the format first", 0, "qsurfaceformat"),
    Toolkit("EGL", "eglchooseconfig", "add EGL_STENCIL_SIZE, 8 to the attributes", 1),
    Toolkit("GLX", "glxchoose(visual|fbconfig)", "add GLX_STENCIL_SIZE, 8 to the attributes", 2),
    Toolkit("WGL", "choosepixelformat", "set cStencilBits to 8 in the PIXELFORMATDESCRIPTOR", 1),
    Toolkit("Android", "seteglconfigchooser", "call setEGLConfigChooser(8, 8, 8, 8, 16, 8)", 0),
    Toolkit(
        "Android", "setrenderer", "call setEGLConfigChooser(8, 8, 8, 8, 16, 8) before it", None, "glsurfaceview|egl"
    ),
    Toolkit("LWJGL", r"display\.create", "pass it new PixelFormat(8, 24, 8)", 0),
    Toolkit("libGDX", "lwjglapplication", "set the configuration's `stencil` to 8", 1),
    Toolkit("WebGL", "getcontext", "pass it { stencil: true }", 1),
)
# Where a format has its stencil bits, among so many arguments or fields.
_POSITIONS = {
    **{("contextsettings", count): 1 for count in range(2, 8)},
    **{("pixelformat", count): 2 if count < 5 else 3 for count in (3, 4, 5, 9, 10)},
    **{("seteglconfigchooser", 6): 5, ("glfwopenwindow", 9): 7},
}
_PIXEL_FORMAT_STENCIL = 19  # cStencilBits, among the fields of a PIXELFORMATDESCRIPTOR
_WITHOUT_MAIN = ("python", "javascript", "typescript", "lua")
_GLUT_STENCIL = 32
_QT_WINDOW = {"qwindow", "qopenglwindow", "setsurfacetype"}  # words that only a QWindow's code has
_ASKING = r"(?i)(?:glut_|set|with_?)?stencil|\w*stencil_?(?:buffer_?)?(?:size|bits)(?:_arb)?"
_MOST_WORDS, _DEEPEST = 1000, 12


class Windows:
    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self._seen: set[str] = set()
        self._asked: bool | None = None  # for stencil bits
        self._lacking: tuple[Toolkit, Request] | None = None
        self._has_stencil = False  # or may have

    def notice(self, request: Request) -> None:
        """Of each call that is neither GL's nor the program's own."""
        words = list(islice(_words([request.name, request.owner_kind, *request.values, request.named]), _MOST_WORDS))
        self._seen.update(squash(word) for word in words if isinstance(word, str) and len(word) < 40)
        if (asked := _asks(request, words)) is not None:
            self._asked = asked
        for toolkit in _makers(squash(request.full_name)):
            if not toolkit.needs or any(re.search(toolkit.needs, word) for word in self._seen):
                self._judge(toolkit, request)

    def _judge(self, toolkit: Toolkit, request: Request) -> None:
        if toolkit.name == "WebGL" and not any("webgl" in each for each in request.values if isinstance(each, str)):
            return
        self._transcript.is_whole |= self._transcript.language in _WITHOUT_MAIN
        given = [] if toolkit.format_at is None else request.arguments[toolkit.format_at :][:1]
        is_known = not any(map(_is_missing, given)) or request.name == "glutCreateWindow"
        is_chooser = request.name == "setEGLConfigChooser" and len(request.values) == 1 and not _is_flag(given[0])
        if not is_known or is_chooser or (toolkit.has_stencil if self._asked is None else self._asked):
            self._has_stencil = True
        elif not self._lacking:
            self._lacking = toolkit, request._replace(place=self._transcript.within_caller(request.place))

    def finish(self, names: Callable[[], set[str]]) -> None:
        """`names` gives all that the program mentions: it may ask for stencil in a branch that was not run."""
        mirror = self._transcript.mirror
        uses_stencil = mirror.tests_window or (mirror.counts["stencil test"] and not mirror.counts["glBindFramebuffer"])
        if (
            not self._lacking
            or self._has_stencil
            or not uses_stencil
            or mirror.has_lost_framebuffer
            or self._transcript.origin.reading.get("stencil_bits")
        ):
            return
        if self._asked is None and any(
            re.fullmatch(_ASKING, name) and re.search("_|[Ss]ize", name) for name in names()
        ):
            return
        toolkit, request = self._lacking
        if toolkit.name == "Qt" and not _is_qt_window(self._seen | set(map(squash, names()))):
            return
        when = "is asked for one only after this call" if self._asked else "gives none unless it is asked"
        when = "was told to leave it out" if toolkit.has_stencil else when
        text = f"this window has no stencil buffer, so the stencil test always passes: {toolkit.name} {when}"
        hint = f"{toolkit.remedy}; the replay goes on as if you had, and --stencil-bits 0 shows the picture without"
        self._transcript.origin.report(Message("warning", text, request.place, rule="no-stencil-buffer", hint=hint))


@lru_cache(maxsize=4096)
def _makers(name: str) -> list[Toolkit]:
    return [toolkit for toolkit in _TOOLKITS if re.fullmatch(rf"(?:.*\.)?(?:{toolkit.makers})", name)]


def _is_qt_window(words: set[str]) -> bool:
    """Only a QWindow goes by its format: a QOpenGLWidget draws into a framebuffer object that always has stencil."""
    return bool(words & _QT_WINDOW) and "qopenglwidget" not in words


def _words(value: Any, depth: int = 0) -> Iterator[Any]:
    """All the names and numbers in a value, each name before what it is set to."""
    if isinstance(value, Reference):
        value = value.rest()
    yield ""  # so that even an empty array counts towards the most that are looked at
    if depth > _DEEPEST:
        return
    if isinstance(value, Unknown):
        yield from () if value.formula else (value.name.rpartition(".")[2], value.kind)[: 1 + bool(value.kind)]
        value = [*value.formula[1:], {name: each for name, each in value.members.items() if not _is_blank(each)}]
    if isinstance(value, list | dict):
        for item in [part for pair in value.items() for part in pair] if isinstance(value, dict) else value:
            yield from _words(item, depth + 1)
    else:
        yield value.name if isinstance(value, Named) and value.name not in ("GL_TRUE", "GL_FALSE") else value


def _is_blank(member: Any) -> bool:
    return isinstance(member, Unknown) and not member.members


def _asks(request: Request, words: list[Any]) -> bool | None:
    """Whether the call asks for stencil bits, if it speaks of them at all."""
    name, values = squash(request.name), request.values
    if (name, len(values)) in _POSITIONS:
        return bool(values[_POSITIONS[name, len(values)]])
    if name == "choosepixelformat" and len(fields := flatten(values[1:])) > 1:
        return any(fields[_PIXEL_FORMAT_STENCIL:][:1])
    if name.startswith("glutinitdisplay") and values and isinstance(values[0], int | str):
        return "stencil" in values[0] if isinstance(values[0], str) else bool(values[0] & _GLUT_STENCIL)
    for at, word in enumerate(words):
        if isinstance(word, str) and re.fullmatch(_ASKING, word) and "get" not in name.replace("getcontext", ""):
            amount = next((each for each in words[at + 1 :] if each != ""), True)
            return word.startswith("GLUT") or bool(amount)
    return None


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool)


def _is_missing(value: Any) -> bool:
    """Whether a format was made in code that we do not have."""
    value = value.load() if isinstance(value, Reference) and not isinstance(value.items, TypedArray) else value
    if not isinstance(value, Unknown):
        return False
    if value.formula:
        return any(map(_is_missing, value.formula[1:]))
    return not value.kind and not value.name.rpartition(".")[2].isupper()

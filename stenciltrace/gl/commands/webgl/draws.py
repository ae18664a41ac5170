"""The draws that WebGL refuses, and what it does differently in the others (WebGL 1.0, sections 5.13.8 and 6)."""

from types import SimpleNamespace
from typing import Any

from stenciltrace.gl.base.errors import GLError, invalid_operation
from stenciltrace.gl.commands.webgl.attachments import require_complete
from stenciltrace.gl.commands.webgl.state import WebGLContext, in_webgl
from stenciltrace.gl.context import Context, Kind, Submitter
from stenciltrace.gl.drawing.texture_units import texture_on
from stenciltrace.gl.objects.buffers import BufferObject
from stenciltrace.gl.objects.textures import Texture
from stenciltrace.gl.state.record import Stale
from stenciltrace.messages import Related
from stenciltrace.pipeline.draw import Draw, Geometry, Shading
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.program import Program
from stenciltrace.pipeline.texture import Filtering
from stenciltrace.registry import GL
from stenciltrace.trace.call import Call

_ARRAY_DRAWS = ("glDraw", "glMultiDraw")
_EQUAL_FOR_BOTH_FACES = {
    "ref": ("reference value", "glStencilFuncSeparate", "{}"),
    "value_mask": ("compare mask", "glStencilFuncSeparate", "0x{:02X}"),
    "write_mask": ("write mask", "glStencilMaskSeparate", "0x{:02X}"),
}
_INCOMPLETE = SimpleNamespace(address=0)


def _require_equal_faces(gl: WebGLContext, draw: Draw) -> None:
    if not draw.tests.stencil:
        return
    for field, (what, setter, form) in _EQUAL_FOR_BOTH_FACES.items():
        front, back = (form.format(getattr(face, field)) for face in draw.tests.stencil)
        if front != back:
            text = f"the front and back stencil {what}s are {front} and {back}, and WebGL needs them equal"
            setters = {"front": gl.stencil.front.set_by.get(field), "back": gl.stencil.back.set_by.get(field)}
            related = [
                Related(f"the {face} {what} is set here", call.place, call.number)
                for face, call in setters.items()
                if call
            ]
            raise GLError(GL.INVALID_OPERATION, text, f"give both faces the same in {setter}", tuple(related))


def _require_buffers(gl: WebGLContext) -> None:
    arrays = gl.vertex_array
    for slot in arrays.enabled:
        if slot not in arrays.bindings or not isinstance(arrays.bindings[slot].source, BufferObject):
            hint = "give it one with glVertexAttribPointer, or call glDisableVertexAttribArray"
            raise invalid_operation(f"vertex attribute {slot} is enabled, but has no buffer", hint)


def _why_black(gl: WebGLContext, texture: Texture, filtering: Filtering) -> str | None:
    """Why a texture that OpenGL would sample is incomplete."""
    if not (base := texture.whole_level(texture.level_range()[0])):
        return None
    width, height = base.extent[:2]
    repeats = (filtering.wrap_s, filtering.wrap_t) != (GL.CLAMP_TO_EDGE, GL.CLAMP_TO_EDGE)
    if gl.webgl == 1 and (width & width - 1 or height & height - 1) and (repeats or filtering.uses_mipmaps):
        return f"WebGL 1 neither repeats nor mipmaps one of {width}x{height}, which is no power of two"
    if filtering.mag_filter == GL.NEAREST and filtering.min_filter in (GL.NEAREST, GL.NEAREST_MIPMAP_NEAREST):
        return None
    if base.format.depth_bits:
        is_filterable = gl.webgl == 1 or filtering.compare_mode != GL.NONE
        return None if is_filterable else "WebGL 2 filters a depth texture only when it compares"
    needed = {GL.FLOAT: "OES_texture_float_linear", GL.HALF_FLOAT: "OES_texture_half_float_linear"}
    kind = base.format.texel_type if base.format.color == "float" else None
    if kind in needed and needed[kind].lower() not in gl.extensions and (gl.webgl == 1 or kind == GL.FLOAT):
        return f"filtering it needs the extension {needed[kind]}"
    return None


def _forbid_feedback(gl: WebGLContext, texture: Texture, filtering: Filtering) -> None:
    if not (framebuffer := gl.framebuffers.get(gl.framebuffer_bindings.draw)):
        return
    first, last = texture.level_range()
    read = range(first, (last if filtering.uses_mipmaps else first) + 1)
    if any(held.owner is texture and held.number in read for held in framebuffer.attachments.values()):
        text = f"texture {texture.name} is both sampled and attached to framebuffer {framebuffer.name}"
        raise invalid_operation(text, "WebGL forbids that loop even when the attachment is not written")


def _textures(gl: WebGLContext, program: Program, bound: tuple[Any, ...]) -> tuple[Any, ...]:
    executable = gl.program.executable() if gl.program else None
    kept = list(bound)
    for place, sampler in enumerate(program.samplers):
        unit = executable.texture_unit(sampler.name) if executable else 0
        if not bound[place].address or not (texture := texture_on(gl, unit, sampler.target)):
            continue
        filtering = gl.shared.samplers.get(gl.texture_bindings[unit].sampler, texture).filtering
        if reason := _why_black(gl, texture, filtering):
            kept[place] = _INCOMPLETE
            gl.session.say_once("note", f"texture {texture.name} reads as black: {reason}", "incomplete-texture")
        else:
            _forbid_feedback(gl, texture, filtering)
    return tuple(kept)


class WebGLSubmitter:
    """Stands before the pipeline's submitter."""

    def __init__(self, inner: Submitter) -> None:
        self.inner: Submitter = inner.inner if isinstance(inner, WebGLSubmitter) else inner
        self._shading: tuple[Shading, Shading] | None = None  # as OpenGL has it, and as WebGL does

    def __getattr__(self, name: str) -> Any:
        return getattr(self.inner, name)

    def prepare(self, context: Context, geometry: Geometry) -> Draw:
        gl = in_webgl(context)
        if gl.program is None:
            raise invalid_operation("no program is in use", "call glUseProgram first")
        gl.program.require_linked()  # a link that fails takes away the program in use
        if gl.journal.stale & Stale.TARGET:
            self._shading = None
            require_complete(gl, gl.framebuffer_bindings.draw)
        draw = self.inner.prepare(gl, geometry)
        _require_equal_faces(gl, draw)
        if gl.call.name.startswith(_ARRAY_DRAWS):
            _require_buffers(gl)
        if not self._shading or self._shading[0] is not draw.shading:
            shading, linkage = draw.shading, draw.shading.linkage
            self._shading = (
                shading,
                shading._replace(
                    vertex_textures=_textures(gl, linkage.vertex, shading.vertex_textures),
                    fragment_textures=_textures(gl, linkage.fragment, shading.fragment_textures),
                ),
            )
        if draw.raster.line_width > gl.max_line_width:
            draw = draw._replace(raster=draw.raster._replace(line_width=gl.max_line_width))
        return draw._replace(shading=self._shading[1])

    def draw(self, gl: Context, draw: Draw, origins: tuple[Call, ...] = (), kind: Kind = "draw") -> None:
        self.inner.draw(gl, draw, origins, kind)

    def draw_batch(self, gl: Context, batch: Any) -> None:
        """A page cannot call glBegin, but an edited recording can."""
        batch.end()
        self.draw(gl, self.prepare(gl, batch.geometry(gl.current)), tuple(batch.origins))

    def fill(self, gl: Context, fill: Fill, kind: Kind) -> None:
        require_complete(in_webgl(gl), gl.framebuffer_bindings.draw)
        if kind == "copy":
            require_complete(in_webgl(gl), gl.framebuffer_bindings.read)
        self.inner.fill(gl, fill, kind)

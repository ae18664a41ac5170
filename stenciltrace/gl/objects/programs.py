"""Shader objects and program objects (OpenGL 2.1, sections 2.15.1 and 2.15.2).

Real programs compile many shaders that a short capture never uses, so CompileShader and LinkProgram only note what
they were given. The work is done when the result is first needed, and its errors are laid at those calls.
"""

from copy import deepcopy
from typing import NamedTuple

from stenciltrace.gl.base.budget import Budget
from stenciltrace.gl.base.errors import invalid_operation
from stenciltrace.gl.base.work import PARSED_CHARACTER
from stenciltrace.gl.objects.executable import Executable, LinkSettings
from stenciltrace.gl.objects.reflection import Reflection
from stenciltrace.gl.objects.shader_errors import Report, report_shader_error
from stenciltrace.registry import ENUMS, GL
from stenciltrace.shader.errors import ShaderError, UnsupportedShaderError
from stenciltrace.shader.glsl.geometry_stage import new_stage
from stenciltrace.shader.glsl.link import STAGES, Linked
from stenciltrace.shader.glsl.parser import parse
from stenciltrace.shader.glsl.syntax import Unit
from stenciltrace.trace.call import Call

# By the word that GL's enums have for each.
STAGE_NAMES = {
    "VERTEX": "vertex",
    "TESS_CONTROL": "tessellation control",
    "TESS_EVALUATION": "tessellation evaluation",
    "GEOMETRY": "geometry",
    "FRAGMENT": "fragment",
    "COMPUTE": "compute",
}


def subroutine_interfaces(stage: str) -> tuple[int, int]:
    """Those of the stage's subroutines, and of its subroutine uniforms."""
    word = next(word for word, name in STAGE_NAMES.items() if name == stage)
    return ENUMS[f"{word}_SUBROUTINE"], ENUMS[f"{word}_SUBROUTINE_UNIFORM"]


class Compilation:
    """What one CompileShader was given."""

    def __init__(self, shader: "ShaderObject", call: Call, budget: Budget, report: Report, *, is_es: bool) -> None:
        self._budget, self._report, self._is_es = budget, report, is_es
        self.stage, self.source, self.call = shader.stage, shader.source, call
        self.subject = f"the {shader.stage} shader"
        self.unit: Unit | None = None
        self.error: ShaderError | None = None
        # Why it is not compiled at all, to be said of a program when that is drawn with.
        self.unsupported_feature = "" if self.stage in STAGES else f"has a {self.stage} shader, which is not supported"

    def compile(self, check_every_function: bool = False) -> None:
        if self.unit or self.error or self.unsupported_feature:
            return
        self._budget.work.spend(len(self.source) * PARSED_CHARACTER)
        try:
            self.unit = parse(self.source, is_es=self._is_es)
            if check_every_function:
                new_stage(self.stage, [self.unit]).check()
        except ShaderError as error:
            self.fail(error)

    def fail(self, error: ShaderError) -> None:
        self.error = error
        report_shader_error(self._report, self.call, self.subject, error)


class ShaderObject:
    def __init__(self, name: int, stage: str) -> None:
        self.name, self.stage = name, stage
        self.source = ""
        self.compilation: Compilation | None = None
        self.attachments = 0
        self.is_deleted = False


class LinkRequest(NamedTuple):
    """What one LinkProgram was given."""

    call: Call
    compilations: list[Compilation | None]
    settings: LinkSettings


class ProgramObject:
    def __init__(self, name: int, budget: Budget, report: Report) -> None:
        self.name = name
        self._budget, self._report = budget, report
        self.shaders: list[ShaderObject] = []
        self.is_deleted = False
        self.settings = LinkSettings()
        self.reflection = Reflection()
        self.link_failed = False
        self._pending: LinkRequest | None = None
        self._unsupported_feature = ""
        self._stages: set[str] | None = set()  # None where they are not known
        self._executable: Executable | None = None  # of the last link that worked

    def link(self, call: Call) -> None:
        self._pending = LinkRequest(call, [shader.compilation for shader in self.shaders], deepcopy(self.settings))
        self._stages = {shader.stage for shader in self.shaders}

    def load_binary(self) -> None:
        self._pending = self._executable = self._stages = None
        self._unsupported_feature = "was loaded as a driver's binary, which only that driver can read"

    def may_have(self, stage: str) -> bool:
        return self._stages is None or stage in self._stages

    def executable(self) -> Executable | None:
        if request := self._pending:
            self._pending = None
            linked = self._link(request)
            self.link_failed = linked is None
            self._executable = linked or self._executable
        return self._executable

    def unsupported_feature(self) -> str:
        """What keeps it from being run, as the end of a sentence about it; empty if nothing."""
        self.executable()
        return self._unsupported_feature

    def require_linked(self) -> Executable | None:
        """None if the program needs a feature that is not supported."""
        executable = self.executable() if self._pending else self._executable
        if self._unsupported_feature:
            return None
        if self.link_failed or not executable:
            raise invalid_operation(f"program {self.name} " + ("did not link" if self.link_failed else "is not linked"))
        return executable

    def locate(self, interface: int, uniform: str, location: int) -> None:
        """Note where the driver put a uniform."""
        if self.reflection.locations[interface].get(location) != uniform:
            self.reflection.locations[interface][location] = uniform
            if interface == GL.UNIFORM and self._executable:
                self._executable.setters.pop(location, None)

    def follow_driver(self, interface: int, variable: str, location: int) -> bool:
        """Put an attribute or a colour output where the driver did. Whether that changes an executable."""
        executable = None if self._pending else self.require_linked()
        holder = self._pending or executable
        if not holder:
            return False
        is_input = interface == GL.PROGRAM_INPUT
        locations = holder.settings.attribute_locations if is_input else holder.settings.color_numbers
        if locations.get(variable) == location:
            return False
        locations[variable] = location
        if executable:
            (executable.relocate_inputs if is_input else executable.relocate_outputs)()
        return executable is not None

    def _link(self, request: LinkRequest) -> Executable | None:
        compilations = list(filter(None, request.compilations))
        self._unsupported_feature = max((each.unsupported_feature for each in compilations), default="")
        if self._unsupported_feature:
            return None
        for compilation in compilations:
            compilation.compile()
        errors = [compilation.error for compilation in compilations if compilation.error]
        try:
            if len(compilations) < len(request.compilations):
                raise ShaderError("one of its shaders was never compiled")
            if not errors:
                units = {stage: [c.unit for c in compilations if c.unit and c.stage == stage] for stage in STAGES}
                linked = Linked(units, request.settings.geometry_parameters)
                return Executable(self._budget, linked, request.settings, self.reflection)
        except ShaderError as error:
            culprit = next((compilation for compilation in compilations if compilation.source is error.source), None)
            if culprit:
                culprit.fail(error)
            else:
                report_shader_error(self._report, request.call, f"program {self.name}", error)
            errors.append(error)
        if any(isinstance(error, UnsupportedShaderError) for error in errors):
            self._unsupported_feature = "needs what is not supported"
        return None


class ProgramPipeline:
    def __init__(self) -> None:
        self.programs: dict[str, ProgramObject] = {}  # by stage
        self.active: ProgramObject | None = None  # whose uniforms glUniform sets

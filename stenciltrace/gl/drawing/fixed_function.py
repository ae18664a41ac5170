"""The programs that stand for the fixed-function stages in the present state."""

from collections.abc import Collection

from stenciltrace.gl.context import Context
from stenciltrace.gl.state.geometry import MAX_TEXTURE_COORDS
from stenciltrace.pipeline.program import Program
from stenciltrace.registry import GL
from stenciltrace.shader import fixed

UNATTENUATED = (1.0, 0.0, 0.0)
_TEX_COORDS = [f"gl_TexCoord[{unit}]" for unit in range(MAX_TEXTURE_COORDS)]


def enabled_clip_planes(gl: Context) -> tuple[int, ...]:
    return tuple([number for number, plane in enumerate(gl.clip_planes) if plane.enabled])


def fixed_fragment_program(gl: Context, units: tuple[fixed.TextureUnit, ...]) -> Program:
    lighting = gl.lighting
    color_sum = lighting.color_control == GL.SEPARATE_SPECULAR_COLOR if lighting.enabled else gl.fog.color_sum
    return fixed.fragment_program(fixed.FragmentKey(units, color_sum, gl.fog.mode if gl.fog.enabled else 0))


def fixed_vertex_program(gl: Context, wanted: Collection[str]) -> Program:
    """`wanted` are the inputs of the fragment stage."""
    tex_coords = [
        fixed.TexCoord(unit, tuple([gen.mode if gen.enabled else 0 for gen in gl.tex_gens[unit]]), matrix=True)
        for unit, name in enumerate(_TEX_COORDS)
        if name in wanted
    ]
    key = fixed.VertexKey(
        color="gl_Color" in wanted,
        secondary_color="gl_SecondaryColor" in wanted,
        lighting=_lighting_key(gl) if gl.lighting.enabled else None,
        normalize=gl.transform.normalize,
        rescale_normal=gl.transform.rescale_normal,
        tex_coords=tuple(tex_coords),
        fog_source=gl.fog.source if "gl_FogFragCoord" in wanted else 0,
        fog_distance=gl.fog_distance.mode,
        point_attenuation=gl.point.attenuation != UNATTENUATED,
        point_size_array=gl.vertex_options.point_size_array,
        clip_planes=enabled_clip_planes(gl),
    )
    return fixed.vertex_program(key)


def _lighting_key(gl: Context) -> fixed.Lighting:
    model = gl.lighting
    lights = [
        fixed.Light(number, light.position[3] != 0, light.spot_cutoff != 180)
        for number, light in enumerate(gl.lights)
        if light.enabled
    ]
    return fixed.Lighting(
        tuple(lights),
        model.two_side,
        model.local_viewer,
        model.color_control == GL.SEPARATE_SPECULAR_COLOR,
        model.color_material_face if model.color_material else 0,
        model.color_material_mode,
    )

import random

import numpy as np
import pytest

from stenciltrace.pipeline.fill import Fill, apply_fill
from stenciltrace.pipeline.image import Box, Image, Surface, Target

AWKWARD = [0.0, 1.0, -0.0, -3.0, 0.5, 1e300, 1e-50, 0.1, 127.5 / 255, float("nan"), float("inf")]


@pytest.mark.parametrize("depth_bits", [16, 24, 32])
def test_one_value_fills_as_an_array_of_it_does(depth_bits):
    chance = random.Random(depth_bits)
    images = [Image(9, 5, 2, color="unorm8", depth_bits=depth_bits, stencil_bits=12) for _ in range(2)]
    targets = [Target(9, 5, (Surface(image, 1),), Surface(image, 1), Surface(image, 1)) for image in images]
    for _ in range(300):
        *color, depth = (chance.choice([*AWKWARD, *(chance.random() for _ in AWKWARD)]) for _ in range(5))
        stencil, masks = chance.randrange(-9999, 9999), ((chance.randrange(16),), True, chance.randrange(65536))
        box = Box(chance.randrange(4), chance.randrange(2), chance.randrange(4, 10), chance.randrange(2, 6))
        apply_fill(Fill(targets[0], box, tuple(color), depth, stencil, *masks))
        apply_fill(Fill(targets[1], box, np.array(color), np.array(depth), np.array(stencil), *masks))
        for name in ("color", "depth", "stencil"):
            assert np.array_equal(*(getattr(image, name) for image in images))
    assert not images[0].stencil[0].any()
    assert images[0].stencil[1].any()


@pytest.mark.parametrize(("width", "height"), [(8, 6), (34, 1), (1, 4)])
def test_halving_takes_the_mean_across_and_then_up(width, height):
    larger, smaller = (
        Image(width, height, 2, color="unorm8"),
        Image(width // 2 or 1, height // 2 or 1, 2, color="unorm8"),
    )
    larger.color[...] = np.random.default_rng(1).integers(0, 256, larger.color.shape)
    expected = larger.color[1].astype(int)
    expected = (expected[:, ::2] + expected[:, 1::2] + 1) // 2 if width > 1 else expected
    expected = (expected[::2] + expected[1::2] + 1) // 2 if height > 1 else expected
    assert smaller.planes["color"].halve(larger.planes["color"], slice(1, 2))
    assert (smaller.color[0].any(), smaller.color[1].tolist()) == (False, expected.tolist())


def test_an_odd_size_is_not_halved():
    larger, smaller = Image(5, 4, color="unorm8"), Image(2, 2, color="unorm8")
    assert not smaller.planes["color"].halve(larger.planes["color"], slice(None))

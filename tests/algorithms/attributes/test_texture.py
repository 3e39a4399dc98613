"""Gabor, Sobel and the textures of gradients, against scipy, scikit-image and their formulas."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal, stats
from skimage.filters import gabor_kernel

from seisgis.algorithms import attributes

SHAPES = pytest.mark.parametrize("shape", [(19, 26), (13, 10, 15)], ids=["section", "cube"])


def noise(shape):
    return np.random.default_rng(0).normal(size=shape).astype("f4")


def stripes(shape, frequency, orientation):
    down, *_, right = np.indices(shape)
    angle = np.radians(orientation)
    return np.cos(2 * np.pi * frequency * (down * np.cos(angle) + right * np.sin(angle)))


def scipys_gradient(values):
    scale = 2 * 4 ** (values.ndim - 1)
    return np.array([ndimage.sobel(values.astype(float), k) / scale for k in range(values.ndim)])


def windows(values, radius):
    """Yield some cells that are clear of the edges, and their gradients as (axis, cell)."""
    gradient = scipys_gradient(values)
    for cell in itertools.product(*((radius + 1, n - radius - 2) for n in values.shape)):
        box = (slice(index - radius, index + radius + 1) for index in cell)
        yield cell, gradient[(slice(None), *box)].reshape(values.ndim, -1)


@SHAPES
def test_sobel_equals_scipys(shape):
    values, inner = noise(shape), (slice(1, -1),) * len(shape)
    expected = np.linalg.norm(scipys_gradient(values), axis=0)
    assert_allclose(attributes.sobel(values)[inner], expected[inner], atol=1e-6)


def test_a_ramp_has_one_gradient_and_no_texture_even_beside_nodata():
    ramp = np.fromfunction(lambda row, column: 0.3 * row - 0.4 * column + 9, (30, 41))
    ramp[10:14, 20:25] = np.nan
    for found, expected in (
        (attributes.sobel(ramp), 0.5),
        (attributes.balanced_sobel(ramp, 1.5), 0.25),
        (attributes.smoothness(ramp), -0.5),
        (attributes.edge_content(ramp), 0),
        (attributes.directionality(ramp), 0),
        (attributes.gradient_of_texture(ramp), 0),
    ):
        assert_allclose(found, expected + 0 * ramp, atol=1e-5)


@SHAPES
def test_the_windowed_textures_follow_their_formulas(shape):
    values = noise(shape) + stripes(shape, 0.15, 30) + np.indices(shape)[0] / 2
    names = "directionality", "smoothness", "edge_content"
    found = [getattr(attributes, name)(values, 5) for name in names]
    for cell, gradients in windows(values, 2):
        spreads, lengths = np.linalg.eigvalsh(np.cov(gradients)), np.linalg.norm(gradients, axis=0)
        expected = 1 - spreads[0] / spreads[-1], -lengths.mean(), np.ptp(lengths)
        assert_allclose([each[cell] for each in found], expected, rtol=1e-4)


def test_a_cube_of_one_inline_is_as_directional_as_its_section():
    section = noise((19, 26))
    assert_array_equal(
        attributes.directionality(section[:, None])[:, 0], attributes.directionality(section)
    )


@SHAPES
def test_hog_statistics_are_scipys_of_a_plain_histogram(shape):
    values = noise(shape) + stripes(shape, 0.15, 30)
    found = attributes.hog(values, 5)
    for cell, (down, *across) in windows(values, 2):
        histogram = np.zeros((len(across), 9))
        for bins, sideways in zip(histogram, across, strict=True):
            for y, x in zip(down, sideways, strict=True):
                lower, fraction = divmod(np.degrees(np.arctan2(x, y)) % 180 / 20, 1)
                bins[int(lower)] += np.hypot(y, x) * (1 - fraction)
                bins[int(lower + 1) % 9] += np.hypot(y, x) * fraction
        bins = histogram.ravel() / np.linalg.norm(histogram)
        expected = {
            "hog_mean": bins.mean(),
            "hog_median": np.median(bins),
            "hog_standard_deviation": bins.std(),
            "hog_variance": bins.var(),
            "hog_skewness": stats.skew(bins),
            "hog_kurtosis": stats.kurtosis(bins),
            "hog_maximum": bins.max(),
            "hog_minimum": bins.min(),
            "hog_range": np.ptp(bins),
        }
        assert {n: each[cell] for n, each in found.items()} == pytest.approx(expected, abs=1e-4)


def test_balanced_sobel_is_near_its_value_by_the_exact_hilbert_transform():
    row, column = np.indices((96, 120))
    values = 3 * row + 2 * np.sin(row * np.pi / 4) + 3 * np.sin(column * np.pi / 6)
    magnitude = np.linalg.norm(
        scipys_gradient(np.pad(values, 1, "reflect", reflect_type="odd")), axis=0
    )[1:-1, 1:-1]
    squares = sum(signal.hilbert(magnitude, axis=axis).imag ** 2 for axis in (0, 1))
    expected = magnitude / (0.2 + np.sqrt(magnitude**2 + squares))
    inner = np.s_[30:-30, 30:-30]
    assert_allclose(attributes.balanced_sobel(values, 0.2, 41)[inner], expected[inner], atol=0.01)


def test_balancing_shows_a_faint_step_as_clearly_as_a_strong_one():
    column = np.indices((9, 90))[1]
    found = attributes.balanced_sobel(100.0 * (column >= 30) + (column >= 60), 0.01)
    assert found[4, 60] == pytest.approx(found[4, 30], rel=0.03)
    assert found[4, 45] == 0 < found[4, 60]


@pytest.mark.parametrize("shape", [(50, 31), (50, 9, 31)], ids=["section", "cube"])
def test_sobel_along_the_dip_sees_a_fault_and_not_the_layers(shape):
    sample, *lateral = np.indices(shape)
    dips = [-0.6, 1.3][-len(lateral) :]
    age = sample - sum(dip * index for dip, index in zip(dips, lateral, strict=True))
    seismic = np.sin((age + 4 * (lateral[-1] > 15)) / 2)
    found = attributes.sobel(seismic, [np.full(shape, dip, "f4") for dip in dips])[8:-8]
    assert found[..., :15].max() < 0.01
    assert found[..., 15].mean() > 0.4


@pytest.mark.parametrize("orientation", [0, 30, 90, -60])
def test_gabor_equals_scikit_images(orientation):
    values = noise((70, 85))
    along = np.sqrt(np.log(2) / 2) / (np.pi * 0.15 * np.tan(np.radians(20)))
    theta = np.radians(90 - orientation)
    kernel = gabor_kernel(0.15, theta, bandwidth=1, sigma_y=along, n_stds=5)
    expected = 2 * np.abs(signal.fftconvolve(values, kernel, "same"))
    found, inner = attributes.gabor(values, 0.15, orientation, 1, 40), np.s_[20:-20, 20:-20]
    assert_allclose(found[inner], expected[inner], atol=0.03 * expected.max())


@pytest.mark.parametrize("shape", [(61, 75), (61, 3, 75)], ids=["section", "cube"])
@pytest.mark.parametrize(
    ("frequency", "orientation", "gain"),
    [(0.15, 30, 1), (0.1, 30, 0.5), (0.2, 30, 0.5), (0.155, 45, 0.5), (0.15, -30, 0)],
)
def test_gabor_gives_the_amplitude_and_half_of_it_at_the_ends_of_its_band(
    shape, frequency, orientation, gain
):
    found = attributes.gabor(50 + 3 * stripes(shape, frequency, orientation), 0.15, 30, 1, 30)
    assert_allclose(found[25:-25, ..., 25:-25], 3 * gain, atol=0.1)


def test_gabor_sees_no_stripe_at_the_end_of_the_data():
    level = np.full((40, 50), 128.0)
    level[:15] = np.nan
    assert_allclose(attributes.gabor(level, 0.1), 0 * level, atol=1e-3)


@pytest.mark.parametrize(("shape", "count"), [((19, 26), 4), ((9, 8, 11), 13)])
def test_the_gradient_of_texture_follows_its_formula_around_nodata(shape, count):
    values = noise(shape)
    values[..., 3, 4:6] = np.nan
    padded, found = (
        np.pad(values, 6, constant_values=np.nan),
        attributes.gradient_of_texture(values, 9),
    )
    origin = (0,) * len(shape)
    steps = [step for step in itertools.product((-1, 0, 1), repeat=len(shape)) if step > origin]
    assert len(steps) == count

    def texture(centre, radius):
        def box(shift):
            return padded[tuple(slice(k - radius, k + radius + 1) for k in centre + 6 + shift)]

        return np.array([np.nanmean(abs(box(0) - [box(s), box(-s)])) for s in np.array(steps)])

    for cell in np.array([origin, np.array(shape) // 2, np.subtract(shape, 2)]):
        parts = [
            [
                np.sqrt(np.mean((texture(cell + r * axis, r) - texture(cell - r * axis, r)) ** 2))
                for r in (1, 2)
            ]
            for axis in np.eye(len(shape), dtype=int)
        ]
        expected = np.linalg.norm(np.average(parts, axis=1, weights=(1 / 3, 1 / 5)))
        assert found[tuple(cell)] == pytest.approx(expected, rel=1e-4)


def test_the_gradient_of_texture_peaks_where_equally_loud_textures_meet():
    shape = 50, 80
    values = np.where(np.indices(shape)[1] < 47, stripes(shape, 0.2, 40), stripes(shape, 0.2, -40))
    profile = attributes.gradient_of_texture(values)[12:-12].mean(axis=0)
    assert profile.argmax() in (46, 47)
    assert profile.max() > 10 * profile[20]

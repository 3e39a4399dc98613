import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from seisgis.algorithms.faults import GaussianProcess


@pytest.mark.parametrize(("shape", "lengths"), [((17, 23), (1.5, 6)), ((6, 8, 9), (1, 2, 4))])
def test_it_equals_scikit_learns_regressor(shape, lengths):
    grid = np.random.default_rng(0).normal(size=shape)
    ours = GaussianProcess(lengths, signal=1.7, noise=0.3)
    cells = np.indices(shape).reshape(len(shape), -1).T
    theirs = GaussianProcessRegressor(1.7 * kernels.RBF(lengths), alpha=0.3, optimizer=None)
    mean, deviation = theirs.fit(cells, grid.ravel()).predict(cells, return_std=True)
    assert_allclose(ours.posterior_mean(grid).ravel(), mean, atol=1e-9)
    assert_allclose(ours.posterior_variance(shape).ravel(), deviation**2, atol=1e-9)
    assert ours.log_marginal_likelihood(grid) == pytest.approx(theirs.log_marginal_likelihood())


def draws(lateral_length):
    random = np.random.default_rng(0)
    smooth = ndimage.gaussian_filter(
        random.normal(size=(6, 80, 200)), np.array([0, 2, lateral_length]) / 2**0.5, mode="wrap"
    )
    return list(smooth / smooth.std() + random.normal(0, 0.5, smooth.shape))


def test_fitting_recovers_the_process_that_made_the_data():
    found = GaussianProcess.fit(draws(14))
    assert_allclose([*found.lengths, found.signal, found.noise], [2, 14, 1, 0.25], rtol=0.12)


def test_fitting_stays_within_its_bounds():
    assert GaussianProcess.fit(draws(3), lateral=(8, 30)).lengths[1] == pytest.approx(8)

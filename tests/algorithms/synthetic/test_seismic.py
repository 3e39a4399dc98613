from dataclasses import replace

import numpy as np
import pytest
import segyio
from layers import geometry, read
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal

from seisgis.algorithms import InputError, run
from seisgis.algorithms.synthetic import SeismicModel

FLAT = SeismicModel((400, 160), salt="none", faults=0, folding=0, noise=0)


def test_any_window_is_that_part_of_the_whole():
    model = SeismicModel((50, 12, 30), salt="chaotic", unconformity=True, phase_swing=40)
    window = np.s_[7:31, 3:9, 11:30]
    assert_allclose(model.amplitudes(window), model.amplitudes()[window], atol=1e-6)


def test_noise_has_the_stated_strength_and_seeds_differ():
    noise = replace(FLAT, noise=0.5).amplitudes() - FLAT.amplitudes()
    assert noise.std() == pytest.approx(0.5, rel=0.02)
    assert abs(np.corrcoef(noise[:, :-1].ravel(), noise[:, 1:].ravel())[0, 1]) < 0.02
    assert not np.allclose(replace(FLAT, seed=1).amplitudes(), FLAT.amplitudes())


def test_phase_turns_the_data_in_the_documented_sense():
    trace = FLAT.amplitudes()[:, 0]
    turned = trace * np.cos(np.pi / 3) + signal.hilbert(trace).imag * np.sin(np.pi / 3)
    assert_allclose(replace(FLAT, phase=60).amplitudes()[50:-50, 0], turned[50:-50], atol=0.05)


@pytest.mark.parametrize("dip", [80, 40, 20])
def test_layers_break_on_the_true_fault_and_nowhere_else(dip):
    model = replace(FLAT, faults=1, fault_dip=dip)
    fault = model.true_faults() == 1
    breaks = np.abs(np.diff(model.amplitudes(), axis=1)) > 1e-6
    assert breaks.sum() > 30
    assert ndimage.binary_dilation(fault, np.ones((3, 3)))[:, 1:][breaks].all()
    assert ndimage.label(fault, np.ones((3, 3)))[1] == 1
    rows, columns = np.nonzero(fault)
    assert np.degrees(np.arctan(abs(np.polyfit(columns, rows, 1)[0]))) == pytest.approx(
        dip, abs=0.5
    )


def test_quiet_salt_is_faint_and_chaotic_salt_is_loud_but_broken():
    def inside(salt):
        model = SeismicModel(salt=salt, noise=0)
        values, core = model.amplitudes(), ndimage.binary_erosion(model.true_salt(), iterations=12)
        return values[core].std(), np.corrcoef(values[core], np.roll(values, 8, axis=1)[core])[0, 1]

    assert inside("quiet")[0] < 0.15
    strength, continuity = inside("chaotic")
    assert strength > 0.6
    assert abs(continuity) < 0.2


def test_layers_below_an_unconformity_dip_and_those_above_do_not():
    values = replace(FLAT, unconformity=True).amplitudes()
    assert np.corrcoef(values[:60, 20], values[:60, 60])[0, 1] > 0.9
    assert np.corrcoef(values[150:, 20], values[150:, 60])[0, 1] < 0.3


def test_an_aliased_wavelet_is_refused():
    with pytest.raises(InputError, match="`FREQUENCY`"):
        SeismicModel(frequency=100)


def test_the_tool_writes_a_rotated_survey_that_segyio_reads_and_its_truth():
    size = {"inlines": 9, "crosslines": 40, "samples": 120}
    run(
        "synthetic_seismic",
        **size,
        noise=0,
        azimuth=30,
        output="a.sgy",
        true_salt="salt.tif",
        true_horizon="top.tif",
    )
    model = SeismicModel((120, 9, 40), noise=0)
    assert_allclose(segyio.tools.cube("a.sgy").transpose(2, 0, 1), model.amplitudes(), atol=1e-6)
    assert_array_equal(read("salt.tif"), model.true_salt())
    grid = geometry("a.sgy")
    assert np.degrees(np.arctan2(grid.transform.a, grid.transform.d)) == pytest.approx(30, abs=1e-3)
    run("extract_horizon", input="a.sgy", horizon="top.tif", output="on_top.tif")
    assert np.nanpercentile(read("on_top.tif"), 25) > 1  # It follows a strong peak.

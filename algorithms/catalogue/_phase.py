"""Tools that measure and turn the phase of seismic data."""

from __future__ import annotations

from ._attributes import SEISMIC
from ._parameters import Choice, Flag, Number, RasterInput, RasterOutput, report
from ._tool import Result, Tool

_GROUP = "Phase"

TOOLS = (
    Tool(
        id="correct_phase",
        label="Correct phase",
        group=_GROUP,
        module="phase",
        summary="Makes seismic data zero-phase, so that each peak lies on its boundary.",
        help="Processing leaves data with a residual phase, which makes reflections lopsided and "
        "shifts them. This finds the turn that makes the data spikiest, letting it change with "
        "time and place as far as the data supports. No wells are needed.\n\n"
        "It needs reflections that stand apart. Where there are too few, the confidence is low "
        "and the correction is a guess. It cannot tell normal from reversed polarity, and keeps "
        "the one nearer to the input. `export_segy` writes the result with the original headers.",
        tags=("phase", "zero phase", "kurtosis", "wavelet", "non-stationary"),
        parameters=(
            SEISMIC,
            Choice(
                "METHOD",
                "Method",
                "one_system and two_systems measure kurtosis smoothly, and windowed in overlapping "
                "windows. constant finds one phase for all the data.",
                default="one_system",
                options=("one_system", "two_systems", "windowed", "constant"),
            ),
            Number(
                "LENGTH",
                "Smoothing down the traces (ms)",
                "Or in the depth unit. The phase can change over twice this at the fastest. "
                "Leave it out for four periods of the wavelet.",
                optional=True,
                advanced=True,
                minimum=1e-6,
            ),
            Number(
                "WIDTH",
                "Smoothing across (traces)",
                "Likewise.",
                default=10,
                advanced=True,
                minimum=0.1,
                maximum=10_000,
            ),
            Number(
                "ORDER",
                "Order of the smoothing",
                "1 smooths by first differences, and 2 by second ones.",
                default=1,
                advanced=True,
                whole=True,
                minimum=1,
                maximum=2,
            ),
            Flag(
                "RAW_PICKS",
                "Use the raw picks",
                "Take the angle of largest kurtosis at each place, as published. It is noisier, "
                "and may jump.",
                advanced=True,
            ),
            RasterOutput(
                "OUTPUT",
                "Zero-phase seismic",
                "Mutes and dead traces are as they were.",
                style="amplitude",
            ),
            RasterOutput(
                "PHASE", "Residual phase", "Of the input, in degrees.", optional=True, style="phase"
            ),
            RasterOutput(
                "CONFIDENCE",
                "Confidence",
                "0 where the data cannot tell the phase, up to 1.",
                optional=True,
                by_default=False,
                style="membership",
            ),
            report("Kurtosis against angle and time, and the data before and after."),
        ),
        values=(
            Result("MEAN_PHASE", "Mean residual phase, in degrees"),
            Result("MEAN_CONFIDENCE", "Mean confidence"),
        ),
    ),
    Tool(
        id="rotate_phase",
        label="Rotate phase",
        group=_GROUP,
        module="phase",
        summary="Turns the phase of seismic data by an angle, or by a raster of angles.",
        help="The result is x cos φ + H[x] sin φ, with H the Hilbert transform. 180° reverses the "
        "polarity. To apply the residual phase from `correct_phase` to other data on the same "
        "grid, give it as `PHASE` and set `REMOVE`.",
        tags=("phase", "rotation", "polarity", "hilbert"),
        parameters=(
            SEISMIC,
            Number(
                "ANGLE", "Angle (degrees)", "Added to `PHASE`, if both are given.", optional=True
            ),
            RasterInput(
                "PHASE", "Raster of angles", "In degrees. Nodata counts as 0.", optional=True
            ),
            Flag("REMOVE", "Turn the other way", "Take this phase out of the data."),
            RasterOutput(
                "OUTPUT",
                "Rotated seismic",
                "Mutes and dead traces are as they were.",
                style="amplitude",
            ),
        ),
    ),
)

"""Tools that weigh evidence, fuse it, and outline and score the result."""

from __future__ import annotations

from ._parameters import Choice, Flag, Number, RasterInput, RasterOutput, VectorOutput, report
from ._tool import Result, Tool

GROUP = "Fusion"
FUSION_METHODS = ("and", "or", "product", "sum", "gamma", "expected_value", "geometric_mean")

METHOD = Choice(
    "METHOD",
    "Fusion method",
    "'and' takes the lowest membership, and 'or' the highest. 'product' demands all the "
    "evidence, 'sum' accepts any, and 'gamma' lies between them. 'geometric_mean' is a product "
    "that does not shrink as layers are added. 'expected_value' is a mean weighted by membership.",
    default="geometric_mean",
    options=FUSION_METHODS,
)
GAMMA = Number(
    "GAMMA",
    "Gamma",
    "For the gamma method: 0 gives the product and 1 the sum.",
    default=0.9,
    minimum=0,
    maximum=1,
)
THRESHOLD = Number(
    "THRESHOLD",
    "Threshold",
    "Cells at or above this value belong to the feature. Leave it out for the value that best "
    "splits the raster in two (Otsu's method).",
    optional=True,
)
OUTLINE_RESULTS = (Result("THRESHOLD", "Threshold used"), Result("COUNT", "Number of polygons"))

TOOLS = (
    Tool(
        id="fuzzy_weight",
        label="Fuzzy weight",
        group=GROUP,
        module="fuzzy",
        summary="Turns any raster into a fuzzy membership from 0 to 1, with a logistic curve.",
        help="The membership is 0.01 at `LOW`, 0.5 half way, and 0.99 at `HIGH`. Rasters in "
        "different units become comparable, ready for `fuse`.\n\n"
        "The limits default to the raster's minimum and maximum, so one spike can flatten "
        "everything else. If the result looks uniform, set `CLIP` to 1 or 2, or type the limits.",
        tags=("fuzzy", "membership", "logistic", "sigmoid", "fuzzify", "normalise"),
        parameters=(
            RasterInput("INPUT", "Evidence", "A map, section or cube."),
            Flag("DECREASING", "Low values are the evidence", "Give low values high membership."),
            Number("LOW", "Low limit", "Leave it out for the minimum.", optional=True),
            Number("HIGH", "High limit", "Leave it out for the maximum.", optional=True),
            Number(
                "CLIP",
                "Outliers to ignore (%)",
                "The share of cells at each extreme to ignore when finding the limits.",
                default=0,
                minimum=0,
                maximum=49,
            ),
            Number(
                "BAND",
                "Band",
                "Use only this band of a raster that has several.",
                optional=True,
                advanced=True,
                whole=True,
                minimum=1,
            ),
            RasterOutput("OUTPUT", "Membership", "Values from 0 to 1.", style="membership"),
        ),
        values=(Result("LOW", "Low limit used"), Result("HIGH", "High limit used")),
    ),
    Tool(
        id="fuse",
        label="Fuse (fuzzy overlay)",
        group=GROUP,
        module="fuzzy",
        summary="Combines membership rasters into one.",
        help="Every input must lie between 0 and 1: make them with `fuzzy_weight`. Rasters on "
        "other grids or in other coordinate systems are aligned to the first. A cell that is "
        "nodata in any input is nodata in the result.",
        tags=("fuzzy", "overlay", "gamma", "combine", "suitability", "prospectivity"),
        parameters=(
            RasterInput("INPUTS", "Memberships", "Values from 0 to 1.", multiple=True, scratch=0),
            METHOD,
            GAMMA,
            Number(
                "WEIGHTS",
                "Weights",
                "How much say each membership has, in the same order, such as 2, 1, 1. Leave it "
                "out to give all the same.",
                multiple=True,
                optional=True,
                minimum=0,
            ),
            RasterInput(
                "VALUES",
                "Evidence values",
                "For expected_value: the raster that each membership was made from, in the same "
                "order. Without them, the memberships are their own values.",
                multiple=True,
                optional=True,
                advanced=True,
            ),
            Flag(
                "RESCALE",
                "Rescale the evidence values",
                "Scale each of `VALUES` to 0–1, rising with its membership. Otherwise the one "
                "with the largest numbers decides the result.",
                advanced=True,
            ),
            RasterOutput("OUTPUT", "Fused", "The combined membership.", style="membership"),
        ),
    ),
    Tool(
        id="outline",
        label="Outline",
        group=GROUP,
        module="outline",
        summary="Draws polygons around the high values of a raster.",
        help="The raster is cut at a threshold, ragged edges are smoothed, and small patches "
        "and holes are removed. A cube gives polygons for each slice, with its time or depth in "
        "the field z. Polygons from a section can go to the map through `section_to_map`.",
        tags=("threshold", "otsu", "polygonise", "vectorise", "mask", "boundary"),
        parameters=(
            RasterInput("INPUT", "Membership or other raster", "A map, section or cube."),
            THRESHOLD,
            Number(
                "SMOOTHING",
                "Smoothing (cells)",
                "Each cell follows the majority of those within this distance. 0 keeps every "
                "detail.",
                default=2,
                whole=True,
                minimum=0,
                maximum=50,
            ),
            Number(
                "MIN_SIZE",
                "Smallest patch or hole (cells)",
                "Smaller ones are removed. Leave it out for a thousandth of the raster, or of a "
                "cube's slice.",
                optional=True,
                whole=True,
                minimum=0,
            ),
            VectorOutput(
                "OUTPUT",
                "Outline",
                "Polygons, with their size in cells and their mean value.",
                geometry="polygon",
                style="salt",
            ),
            RasterOutput(
                "MASK",
                "Mask",
                "1 inside the outline, 0 outside.",
                optional=True,
                by_default=False,
                style="salt",
            ),
        ),
        values=OUTLINE_RESULTS,
    ),
    Tool(
        id="score",
        label="Score against the truth",
        group=GROUP,
        module="score",
        summary="Measures how well a result agrees with a known mask.",
        help="All scores run from 0 to 1, and higher is better. Precision is the share of "
        "detections that are right, sensitivity the share of the truth that is found, and the "
        "F-measure their harmonic mean. Specificity is the share of the background that is left "
        "alone. IoU is the overlap divided by the union.\n\n"
        "ROC AUC needs no threshold: it is the chance that a true cell outranks a background "
        "cell, so 0.5 is guessing. Cells that are nodata in either raster are left out.",
        tags=("accuracy", "validation", "precision", "recall", "f1", "iou", "roc", "auc"),
        parameters=(
            RasterInput("INPUT", "Result", "A mask, or a raster that is high on the feature."),
            RasterInput("TRUTH", "Truth", "A mask: 0 for background, else the feature."),
            THRESHOLD,
            Number(
                "TOLERANCE",
                "Tolerance (cells)",
                "A detection this close to the truth counts as right, in precision, sensitivity "
                "and F-measure. Use 3 for thin features such as faults.",
                default=0,
                minimum=0,
                maximum=50,
            ),
            report("The scores, the ROC curve, and where the two disagree."),
        ),
        values=(
            Result("PRECISION", "Precision"),
            Result("SENSITIVITY", "Sensitivity"),
            Result("SPECIFICITY", "Specificity"),
            Result("F_MEASURE", "F-measure"),
            Result("IOU", "Intersection over union"),
            Result("ROC_AUC", "Area under the ROC curve"),
            Result("THRESHOLD", "Threshold used"),
        ),
    ),
)

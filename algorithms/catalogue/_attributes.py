"""Tools that compute attributes of seismic data and other rasters."""

from __future__ import annotations

from ._parameters import Choice, LayerFolder, Number, RasterInput
from ._tool import Result, Tool

_GROUP = "Attributes"

PUBLISHED_GLCM_ATTRIBUTES = (
    "energy",
    "cluster_prominence",
    "entropy",
    "variance",
    "similarity",
    "dissimilarity",
    "intensity",
    "contrast",
)
GLCM_ATTRIBUTES = (*PUBLISHED_GLCM_ATTRIBUTES, "correlation", "cluster_shade")
GLCM_DIRECTIONS = ("horizontal", "rising", "vertical", "falling")

WINDOW = Number(
    "WINDOW",
    "Window (samples)",
    "The width of the moving window. A larger one is steadier but blurs edges.",
    default=21,
    whole=True,
    odd=True,
    minimum=3,
    maximum=81,
)

TOOLS = (
    Tool(
        id="glcm",
        label="GLCM texture",
        group=_GROUP,
        module="glcm",
        summary="Measures texture with a grey-level co-occurrence matrix in a moving window.",
        help="Works on sections, slices, cubes and any other raster. Energy and similarity are "
        "high where the data is quiet and even. Entropy, variance, contrast, dissimilarity and "
        "cluster prominence are high where it is loud or rough. Intensity follows the local "
        "mean, cluster shade the skewness, and correlation the smoothness.\n\n"
        "In imported seismic data, the blank top and bottom of each trace (the mute) count as "
        "nodata. To combine attributes, give them to `fuzzy_weight` and then to `fuse`.",
        tags=("texture", "haralick", "co-occurrence", "entropy", "contrast", "homogeneity"),
        parameters=(
            RasterInput("INPUT", "Seismic or other raster", "A section, map or cube."),
            Choice(
                "ATTRIBUTES",
                "Attributes",
                "One raster is written for each.",
                default=PUBLISHED_GLCM_ATTRIBUTES,
                options=GLCM_ATTRIBUTES,
                multiple=True,
            ),
            WINDOW,
            Choice(
                "DIRECTIONS",
                "Directions",
                "Which neighbours are paired: at 0°, 45°, 90° and 135° as the raster is seen. In "
                "a cube these stand for 4, 4, 1 and 4 of its 13 directions.",
                default=GLCM_DIRECTIONS,
                options=GLCM_DIRECTIONS,
                multiple=True,
                advanced=True,
            ),
            Number(
                "LEVELS",
                "Grey levels",
                "How many classes the values are sorted into. Time grows with its square.",
                default=32,
                whole=True,
                minimum=2,
                maximum=256,
                advanced=True,
            ),
            Number(
                "DISTANCE",
                "Distance (samples)",
                "How far apart paired cells are, along each axis.",
                default=1,
                whole=True,
                minimum=1,
                advanced=True,
            ),
            Number(
                "CLIP",
                "Outliers to clip (%)",
                "The share of cells at each extreme that fall outside the grey levels' range.",
                default=1,
                minimum=0,
                maximum=49,
                advanced=True,
            ),
            Number(
                "LOW",
                "Bottom of the grey levels",
                "Set this and `HIGH` to compare textures between rasters.",
                optional=True,
                advanced=True,
            ),
            Number(
                "HIGH",
                "Top of the grey levels",
                "Larger values get the top grey level.",
                optional=True,
                advanced=True,
            ),
            LayerFolder("OUTPUT", "Attributes", "Gets one raster each, such as variance.tif."),
        ),
        values=(
            Result("LOW", "Bottom of the grey levels"),
            Result("HIGH", "Top of the grey levels"),
        ),
    ),
)

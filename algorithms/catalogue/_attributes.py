"""Tools that compute attributes of seismic data and other rasters."""

from __future__ import annotations

from dataclasses import replace

from ._parameters import Choice, Flag, LayerFolder, Number, RasterInput, RasterOutput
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
TEXTURE_ATTRIBUTES = (
    "gabor",
    "sobel",
    "dip_sobel",
    "balanced_sobel",
    "directionality",
    "smoothness",
    "edge_content",
    "gradient_of_texture",
    "hog_mean",
    "hog_median",
    "hog_standard_deviation",
    "hog_variance",
    "hog_skewness",
    "hog_kurtosis",
    "hog_maximum",
    "hog_minimum",
    "hog_range",
)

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

SEISMIC = RasterInput("INPUT", "Seismic", "A section or cube, or a SEG-Y file.", scratch=0)
_SMOOTHING = Number(
    "SMOOTHING",
    "Smoothing of the dips (traces)",
    "More gives steadier dips and broader curvature. Three times as many samples are used.",
    default=2,
    minimum=0.5,
    maximum=12,
)
_TRACE_WINDOW = Number(
    "WINDOW",
    "Window (samples)",
    "How much of each trace is compared with its neighbours.",
    default=9,
    whole=True,
    odd=True,
    minimum=3,
    maximum=101,
)
_DISCONTINUITY = (
    "similarity",
    "coherence",
    "semblance",
    "variance",
    "polar_dip",
    "mean_curvature",
    "most_positive_curvature",
    "most_negative_curvature",
    "gaussian_curvature",
    "maximum_curvature",
    "minimum_curvature",
)
_DIPS = ("inline_dip", "crossline_dip", "polar_dip", "azimuth")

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
            RasterInput("INPUT", "Seismic or other raster", "A section, map or cube.", scratch=0),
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
            Flag(
                "FOLLOW_DIP",
                "Follow the dip of the layers",
                "Tilts the window and its pairs with the layers, so that steep layers measure "
                "like flat ones. It is slower, and not for maps. `dip` shows the slopes that are "
                "followed, by its semblance method.",
            ),
            LayerFolder("OUTPUT", "Attributes", "Gets one raster each, such as variance.tif."),
        ),
        values=(
            Result("LOW", "Bottom of the grey levels"),
            Result("HIGH", "Top of the grey levels"),
        ),
    ),
    Tool(
        id="texture",
        label="Edge and pattern texture",
        group=_GROUP,
        module="texture",
        summary="Measures edges, stripes and how orderly their directions are.",
        help="Works on sections, slices, cubes and any other raster.\n\n"
        "Order: directionality is near 1 in parallel layers and near 0 in a jumble, as in much "
        "salt. The hog statistics describe a histogram of the directions of the edges in the "
        "window. Its mean, median and minimum are high in a jumble, and the others in layers. "
        "None of these depends on how strong the signal is.\n\n"
        "Strength: gabor is high on stripes of one spacing and direction, by default flat layers "
        "at the data's usual spacing. smoothness is near 0 where the data is quiet and negative "
        "elsewhere. edge_content is high within half a window of a strong edge.\n\n"
        "Edges: sobel is the change from cell to cell, like the slope of a terrain model. "
        "balanced_sobel, from 0 to 1, shows faint edges as clearly as strong ones. dip_sobel is "
        "the change along the layers, so it shows only their breaks; it reads rows as time or "
        "depth, and is not for maps. gradient_of_texture is high where two textures meet.\n\n"
        "In imported seismic data, the blank top and bottom of each trace (the mute) count as "
        "nodata. To combine attributes, give them to `fuzzy_weight` and then to `fuse`.",
        tags=("texture", "gabor", "sobel", "edge", "hog", "directionality", "smoothness", "salt"),
        parameters=(
            RasterInput("INPUT", "Seismic or other raster", "A section, map or cube.", scratch=1),
            Choice(
                "ATTRIBUTES",
                "Attributes",
                "One raster is written for each.",
                default=(
                    "gabor",
                    "sobel",
                    "directionality",
                    "smoothness",
                    "edge_content",
                    "gradient_of_texture",
                    "hog_variance",
                ),
                options=TEXTURE_ATTRIBUTES,
                multiple=True,
            ),
            WINDOW,
            Number(
                "GABOR_FREQUENCY",
                "Gabor frequency (cycles per sample)",
                "One over the spacing of the stripes: 0.1 finds those that repeat every 10 cells. "
                "Leave it out to find it from the data, going down the columns.",
                optional=True,
                minimum=0.005,
                maximum=0.5,
                advanced=True,
            ),
            Number(
                "GABOR_ORIENTATION",
                "Gabor orientation (degrees)",
                "The direction of the stripes, with the cells drawn square: 0 along the rows, 45 "
                "rising to the right, 90 upright. In a cube, as seen on an inline.",
                default=0,
                minimum=-180,
                maximum=180,
                advanced=True,
            ),
            Number(
                "GABOR_OCTAVES",
                "Gabor bandwidth (octaves)",
                "The range of spacings that count: 1 is a factor of two. More gives a sharper "
                "picture that is less selective.",
                default=1,
                minimum=0.5,
                maximum=3,
                advanced=True,
            ),
            Number(
                "GABOR_DEGREES",
                "Gabor bandwidth (degrees)",
                "The range of directions that count.",
                default=45,
                minimum=10,
                maximum=120,
                advanced=True,
            ),
            Number(
                "DAMPING",
                "Damping of balanced_sobel",
                "Edges weaker than this share of the mean sobel stay faint. 0 brings out "
                "everything, noise included.",
                default=0.2,
                minimum=0,
                maximum=100,
                advanced=True,
            ),
            LayerFolder("OUTPUT", "Attributes", "Gets one raster each, such as gabor.tif."),
        ),
    ),
    Tool(
        id="dip",
        label="Dip",
        group=_GROUP,
        module="structure",
        summary="Measures the slope of the layers at every sample.",
        help="inline_dip is the slope along an inline, or along a section, and crossline_dip the "
        "slope across it, which is 0 on a section. Both are positive where the layers deepen "
        "towards later traces. polar_dip is the steepest slope, and azimuth its downhill "
        "direction in degrees from north. On a section the azimuth is 90 to the right and 270 to "
        "the left.",
        tags=("dip", "slope", "steering", "azimuth", "structure tensor"),
        parameters=(
            SEISMIC,
            Choice(
                "ATTRIBUTES",
                "Attributes",
                "One raster is written for each.",
                default=_DIPS,
                options=_DIPS,
                multiple=True,
            ),
            _SMOOTHING,
            Choice(
                "UNIT",
                "Unit",
                "per_kilometre is ms, or the depth unit, per kilometre.",
                default="samples_per_trace",
                options=("samples_per_trace", "per_kilometre"),
            ),
            Choice(
                "METHOD",
                "Method",
                "gradient gives smoothly varying slopes. semblance tries each slope from -4 to 4 "
                "samples a trace, in quarters, and keeps the one along which the traces agree "
                "best. It is slower and stepped, but noise flattens it less.",
                default="gradient",
                options=("gradient", "semblance"),
                advanced=True,
            ),
            LayerFolder("OUTPUT", "Dips", "Gets one raster each, such as polar_dip.tif."),
        ),
    ),
    Tool(
        id="discontinuity",
        label="Discontinuity and curvature",
        group=_GROUP,
        module="structure",
        summary="Shows where the layers break or bend.",
        help="Similarity, coherence and semblance are near 1 in unbroken layers and fall at "
        "faults, channels and salt; variance does the opposite. Traces are compared along the "
        "layers, so a steep dip is not taken for a break.\n\n"
        "Curvatures are positive on crests and negative in troughs, in samples per trace squared. "
        "A fault shows as a positive and a negative line side by side.",
        tags=("coherence", "similarity", "semblance", "variance", "curvature", "fault"),
        parameters=(
            replace(SEISMIC, scratch=2),
            Choice(
                "ATTRIBUTES",
                "Attributes",
                "One raster is written for each.",
                default=_DISCONTINUITY[:8],
                options=_DISCONTINUITY,
                multiple=True,
            ),
            _TRACE_WINDOW,
            _SMOOTHING,
            LayerFolder("OUTPUT", "Attributes", "Gets one raster each, such as similarity.tif."),
        ),
    ),
    Tool(
        id="enhance_faults",
        label="Enhance faults",
        group=_GROUP,
        module="structure",
        summary="Removes noise along the layers, and sharpens the breaks at faults.",
        help="Unbroken layers get a median filter that follows their dip. Near a break, samples "
        "are replaced from the better side. Use it for a clearer picture, or before "
        "`discontinuity`.",
        tags=("filter", "median", "denoise", "diffusion", "structure-oriented"),
        parameters=(
            replace(SEISMIC, scratch=2),
            Number(
                "THRESHOLD",
                "Similarity threshold",
                "Sharpening acts where the similarity is below this. 0 gives the median filter "
                "alone.",
                default=0.7,
                minimum=0,
                maximum=1,
                advanced=True,
            ),
            _TRACE_WINDOW,
            RasterOutput(
                "OUTPUT", "Enhanced seismic", "In the units of the input.", style="amplitude"
            ),
        ),
    ),
    Tool(
        id="coloured_inversion",
        label="Coloured inversion",
        group=_GROUP,
        module="inversion",
        summary="Turns reflections into relative impedance, so that layers show in place of their "
        "edges.",
        help="High values are harder rock, if a peak in the input marks a step to harder rock and "
        "its phase is zero. No wells are needed. The result has the RMS of the input, and lacks "
        "the slow trend with depth, which seismic data does not record.",
        tags=("inversion", "impedance", "colored", "spectrum"),
        parameters=(
            SEISMIC,
            Number(
                "EXPONENT",
                "Slope of the impedance spectrum",
                "The spectrum is shaped to frequency to this power. Well logs give about -0.5 to "
                "-1.",
                default=-0.7,
                minimum=-2,
                maximum=0,
                advanced=True,
            ),
            Number(
                "LOW_FREQUENCY",
                "Lowest frequency (Hz)",
                "Leave it out to find it from the data.",
                optional=True,
                advanced=True,
                minimum=0.1,
            ),
            Number(
                "HIGH_FREQUENCY",
                "Highest frequency (Hz)",
                "Leave it out to find it from the data.",
                optional=True,
                advanced=True,
                minimum=0.1,
            ),
            RasterOutput("OUTPUT", "Relative impedance", "A section or cube.", style="signed"),
        ),
    ),
)

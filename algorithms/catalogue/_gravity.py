"""Tools that grid gravity, filter it, and find the depths of its sources."""

from __future__ import annotations

from ._parameters import (
    Choice,
    Column,
    Crs,
    FileInput,
    FileOutput,
    LayerFolder,
    Number,
    RasterInput,
    RasterOutput,
    VectorInput,
    VectorOutput,
    report,
)
from ._tool import Result, Tool

_GROUP = "Gravity"
SHAPE_NAMES = ("sphere", "horizontal_cylinder", "vertical_cylinder", "thin_sheet", "vertical_sheet")
_GRID = RasterInput("INPUT", "Gravity grid", "A Bouguer or residual anomaly, in any grid format.")
_TABLES = ("csv", "txt", "xyz", "dat")


def _metres(name: str, label: str, help: str, advanced: bool = False) -> Number:
    return Number(name, f"{label} (m)", help, optional=True, advanced=advanced, minimum=0.001)


def _column(name: str, label: str, advanced: bool = True) -> Column:
    help = "Leave it out to go by the columns' names and order."
    return Column(name, f"Column of {label}", help, optional=True, advanced=advanced)


TOOLS = (
    Tool(
        id="import_grid",
        label="Import grid",
        group=_GROUP,
        module="grids",
        summary="Turns a gravity grid, Geosoft's included, into a GeoTIFF.",
        help="It reads Geosoft .grd, which QGIS cannot, and ER Mapper, Surfer, GXF, netCDF and XYZ "
        "grids. Holes become nodata. The other tools read these formats too; import one to see "
        "it on the map, or to give it a coordinate system.",
        tags=("gravity", "geosoft", "grd", "oasis montaj", "ers", "surfer", "convert"),
        parameters=(
            FileInput(
                "INPUT",
                "Grid file",
                "A grid of one band.",
                extensions=("grd", "ers", "gxf", "nc", "xyz", "tif"),
            ),
            Crs(
                "CRS",
                "Coordinate system",
                "For a file that has none, or the wrong one.",
                optional=True,
            ),
            Choice(
                "UNIT",
                "Unit of the values",
                "Others than mgal are converted to mGal. gu is µm/s².",
                default="mgal",
                options=("mgal", "gu", "microgal"),
            ),
            RasterOutput("OUTPUT", "Grid", "The same cells.", style="gravity"),
        ),
    ),
    Tool(
        id="grid_stations",
        label="Grid stations",
        group=_GROUP,
        module="stations",
        summary="Makes a smooth grid from scattered gravity stations.",
        help="Give the stations as a file in `INPUT`, or as a layer in `POINTS`. The grid is the "
        "surface of least curvature through them, and is nodata far from any. Longitudes and "
        "latitudes are projected to the local UTM zone.",
        tags=("gravity", "interpolate", "minimum curvature", "spline", "bouguer", "csv"),
        parameters=(
            FileInput(
                "INPUT",
                "Table of stations",
                "A text table, or a file of points.",
                optional=True,
                extensions=_TABLES,
            ),
            VectorInput(
                "POINTS",
                "Layer of stations",
                "In place of a table.",
                optional=True,
                geometries=("point",),
            ),
            _column("VALUE_COLUMN", "the gravity", advanced=False),
            Crs("CRS", "Coordinate system", "Of a table's x and y.", optional=True),
            _metres("CELL_SIZE", "Cell size", "Leave it out for about half the stations' spacing."),
            _metres(
                "MAX_DISTANCE",
                "Furthest from a station",
                "Cells beyond are nodata. Leave it out for three times the stations' spacing.",
                advanced=True,
            ),
            _column("X_COLUMN", "x"),
            _column("Y_COLUMN", "y"),
            RasterOutput("OUTPUT", "Gravity", "In the unit of the stations.", style="gravity"),
        ),
        values=(Result("STATIONS", "Stations used"), Result("CELL_SIZE", "Cell size, in metres")),
    ),
    Tool(
        id="separate_regional",
        label="Separate regional",
        group=_GROUP,
        module="grids",
        summary="Removes the broad field of deep sources, leaving the local anomalies.",
        help="wavelet removes what is broader than `WAVELENGTH`, and continuation fades it out "
        "more gently. polynomial removes a smooth surface that ignores strong anomalies.\n\n"
        "Any method takes part of a broad anomaly with it, which makes depths too shallow. Keep "
        "`WAVELENGTH` above ten times the depth of interest. `mse_depth` removes a plane by "
        "itself.",
        tags=("gravity", "residual", "regional", "trend", "detrend", "high pass"),
        parameters=(
            _GRID,
            Choice(
                "METHOD",
                "Method",
                "How the regional field is estimated.",
                default="polynomial",
                options=("wavelet", "polynomial", "continuation"),
            ),
            _metres(
                "WAVELENGTH",
                "Wavelength",
                "For wavelet and continuation. Leave it out for the grid's shorter side.",
            ),
            Number(
                "ORDER",
                "Order of the polynomial",
                "1 is a plane.",
                default=1,
                whole=True,
                minimum=0,
                maximum=8,
            ),
            RasterOutput(
                "OUTPUT", "Residual gravity", "The input less the regional field.", style="gravity"
            ),
            RasterOutput(
                "REGIONAL",
                "Regional gravity",
                "What was removed.",
                optional=True,
                by_default=False,
                style="gravity",
            ),
        ),
    ),
    Tool(
        id="continue_upward",
        label="Continue upward",
        group=_GROUP,
        module="grids",
        summary="Gives the gravity that would be measured higher up.",
        help="Noise and shallow sources fade quickly with height, and deep ones slowly. Values "
        "within about one height of the grid's edge or of a hole are less certain.",
        tags=("gravity", "upward continuation", "smooth", "low pass", "fft"),
        parameters=(
            _GRID,
            Number("HEIGHT", "Height (m)", "Above the level of the grid.", minimum=0, maximum=1e7),
            RasterOutput(
                "OUTPUT", "Continued gravity", "In the unit of the input.", style="gravity"
            ),
        ),
    ),
    Tool(
        id="gravity_gradient",
        label="Gravity gradients",
        group=_GROUP,
        module="grids",
        summary="Maps how fast gravity changes, which outlines its sources.",
        help="east, north and down are in the input's unit per kilometre: 1 mGal/km is 10 Eötvös. "
        "horizontal peaks over the edges of a body, and total over the body itself. tilt, in "
        "degrees, is positive over dense bodies and 0 at their edges, for weak and strong ones "
        "alike.",
        tags=("gravity", "derivative", "tilt", "analytic signal", "horizontal gradient"),
        parameters=(
            _GRID,
            Choice(
                "ATTRIBUTES",
                "Gradients",
                "One raster is written for each.",
                default=("east", "north", "down", "horizontal", "total", "tilt"),
                options=("east", "north", "down", "horizontal", "total", "tilt"),
                multiple=True,
            ),
            Number(
                "HEIGHT",
                "Height (m)",
                "A cell or two calms a noisy grid.",
                default=0,
                minimum=0,
                maximum=1e7,
            ),
            LayerFolder("OUTPUT", "Gradients", "Gets one raster each, such as tilt.tif."),
        ),
    ),
    Tool(
        id="worms",
        label="Worms",
        group=_GROUP,
        module="worms",
        summary="Draws the edges of gravity sources at a series of heights.",
        help="A worm follows the steepest gravity gradient. Low worms trace shallow contacts, and "
        "those that last to great heights mark large, deep ones. Worms that shift sideways with "
        "height show a contact that dips that way.",
        tags=("gravity", "multiscale edges", "wavelet", "contact", "lineament"),
        parameters=(
            _GRID,
            Number(
                "LEVELS",
                "Number of heights",
                "Each is a fixed multiple of the last.",
                default=10,
                whole=True,
                minimum=1,
                maximum=100,
            ),
            _metres("MIN_HEIGHT", "Lowest height", "Leave it out for two cells."),
            _metres(
                "MAX_HEIGHT",
                "Highest height",
                "Leave it out for a tenth of the grid's shorter side.",
            ),
            Number(
                "THRESHOLD",
                "Weakest worm",
                "As a share of the largest gradient at its height.",
                default=0.05,
                minimum=0,
                maximum=1,
                advanced=True,
            ),
            VectorOutput(
                "OUTPUT",
                "Worms",
                "Lines whose Z is their height. The field gradient is in the input's unit per "
                "kilometre, and strength is the gradient times the height.",
                geometry="line",
                style="worms",
            ),
        ),
        values=(Result("COUNT", "Number of lines"),),
    ),
    Tool(
        id="mse_depth",
        label="Source depths (multiscale edges)",
        group=_GROUP,
        module="depths",
        summary="Finds gravity anomalies, and the depth and shape of each one's source.",
        help="Give a grid, and it finds the anomalies, high and low. Add `POINTS` to choose them "
        "yourself, or a `LINE` to use only the values along it. Or give a `PROFILE` that crosses "
        "the middle of an anomaly.\n\n"
        "Depths are in metres below the level of the data: to the centre of a sphere (a dome or "
        "pluton) or horizontal cylinder (a ridge), to the top of a vertical cylinder (a pipe) or "
        "vertical sheet (a dyke), and to the edge of a thin sheet (a faulted bed).\n\n"
        "Check each point's status. good means that the shape explains the anomaly. rough means "
        "that it only resembles it. no_fit has no depth. The uncertainty is the half-width of a "
        "95% interval, if the source is such a simple body: a broad, shallow one can look just "
        "the same.",
        tags=("gravity", "depth", "source", "multiscale edges", "wavelet", "salt dome", "euler"),
        parameters=(
            RasterInput("INPUT", "Gravity grid", "A Bouguer or residual anomaly.", optional=True),
            FileInput(
                "PROFILE",
                "Profile",
                "In place of a grid: a table of distance and gravity.",
                optional=True,
                extensions=_TABLES,
            ),
            VectorInput(
                "POINTS",
                "At these points",
                "One near each anomaly of the grid.",
                optional=True,
                geometries=("point",),
            ),
            VectorInput(
                "LINE",
                "Along this line",
                "One line across the grid.",
                optional=True,
                geometries=("line",),
            ),
            Choice(
                "SHAPE",
                "Shape",
                "Choosing one, if you know it, narrows the uncertainty.",
                default="auto",
                options=("auto", *SHAPE_NAMES),
            ),
            Number(
                "MAX_SOURCES",
                "Most sources",
                "The strongest are found first.",
                default=10,
                whole=True,
                minimum=1,
                maximum=200,
            ),
            Number(
                "DENSITY_CONTRAST",
                "Density contrast (kg/m³)",
                "Gives each source's radius, or a sheet's thickness, from gravity in mGal. Salt "
                "is about -200.",
                optional=True,
            ),
            _column("DISTANCE_COLUMN", "the distance"),
            _column("VALUE_COLUMN", "the gravity"),
            Choice(
                "DISTANCE_UNIT",
                "Unit of the distances",
                "auto reads it from the column's name, and else takes metres.",
                default="auto",
                options=("auto", "m", "km", "ft"),
                advanced=True,
            ),
            VectorOutput(
                "OUTPUT",
                "Sources",
                "Points, strongest first. For a profile, x is the distance and y minus the depth.",
                geometry="point",
                style="depths",
            ),
            FileOutput(
                "SCALES",
                "Table of edges",
                "For each source, scale and flank: the edge's position and amplitude, and the "
                "depth from each.",
                optional=True,
                by_default=False,
                extensions=("csv",),
            ),
            report("For each source: the profile and its fit, the edges, and depth against scale."),
        ),
        values=(
            Result("DEPTH", "Depth of the strongest source that has one, in metres"),
            Result("UNCERTAINTY", "Its uncertainty, in metres"),
            Result("SHAPE", "Its shape", "text"),
            Result("STATUS", "Its status", "text"),
            Result("COUNT", "Number of anomalies"),
        ),
    ),
)

"""Tools that bring seismic data in and out, and cut it."""

from __future__ import annotations

from ._parameters import (
    Choice,
    Column,
    Crs,
    FileInput,
    FileOutput,
    Flag,
    Number,
    RasterInput,
    RasterOutput,
    VectorInput,
    VectorOutput,
)
from ._tool import Result, Tool

_GROUP = "Seismic data"
SEGY_EXTENSIONS = ("sgy", "segy", "seg")


def _header_byte(name: str, what: str, usual: int) -> Number:
    return Number(
        name,
        f"Header byte of the {what}",
        f"Where the {what} starts in each trace header, as a 4-byte integer. The standard is "
        f"{usual}, and a file that differs often says so in its text header.",
        optional=True,
        advanced=True,
        whole=True,
        minimum=1,
        maximum=237,
    )


_SEGY_INPUT = (
    FileInput("INPUT", "SEG-Y file", "A stacked 2D line or 3D cube.", extensions=SEGY_EXTENSIONS),
    Crs(
        "CRS",
        "Coordinate system",
        "The coordinate system of the positions in the file. Leave it out to use the one that "
        "the text header names. Longitudes and latitudes are converted to a projected one.",
        optional=True,
    ),
    Choice(
        "GEOMETRY",
        "Geometry",
        "Choose line to show the traces side by side in file order, whatever their headers say.",
        default="auto",
        options=("auto", "line"),
        advanced=True,
    ),
    _header_byte("INLINE_BYTE", "inline number", 189),
    _header_byte("CROSSLINE_BYTE", "crossline number", 193),
    _header_byte("X_BYTE", "X coordinate", 181),
    _header_byte("Y_BYTE", "Y coordinate", 185),
    Number(
        "COORDINATE_SCALAR",
        "Coordinate scalar",
        "Replaces the file's scalar: -100 divides the stored coordinates by 100, and 10 "
        "multiplies them by 10.",
        optional=True,
        advanced=True,
    ),
    Choice(
        "COORDINATE_UNIT",
        "Coordinate unit",
        "The unit of the stored coordinates, once scaled.",
        default="auto",
        options=("auto", "metres", "feet", "degrees", "arc_seconds"),
        advanced=True,
    ),
    Choice(
        "VERTICAL_UNIT",
        "Vertical unit",
        "ms for data in two-way time; m or ft for data in depth.",
        default="auto",
        options=("auto", "ms", "m", "ft"),
        advanced=True,
    ),
    Number(
        "SAMPLE_INTERVAL",
        "Sample interval",
        "Replaces the file's step between samples, in the vertical unit.",
        optional=True,
        advanced=True,
        minimum=1e-6,
    ),
    Number(
        "FIRST_SAMPLE",
        "Time or depth of the first sample",
        "Replaces the recording delay of every trace, in the vertical unit.",
        optional=True,
        advanced=True,
    ),
    Choice(
        "SAMPLE_FORMAT",
        "Sample format",
        "For a file whose header names the wrong kind of 4-byte floating-point number.",
        default="auto",
        options=("auto", "ibm", "ieee"),
        advanced=True,
    ),
)

_SEGY_RESULTS = (
    Result("KIND", "Section or cube", "text"),
    Result("TRACES", "Traces in the file"),
    Result("DEAD_TRACES", "Dead traces"),
    Result("SAMPLES", "Samples on the vertical axis"),
    Result("SAMPLE_INTERVAL", "Sample interval"),
    Result("FIRST_SAMPLE", "Time or depth of the first sample"),
    Result("VERTICAL_UNIT", "Vertical unit", "text"),
    Result("FIRST_INLINE", "First inline"),
    Result("LAST_INLINE", "Last inline"),
    Result("FIRST_CROSSLINE", "First crossline"),
    Result("LAST_CROSSLINE", "Last crossline"),
    Result("CRS", "Coordinate system", "text"),
    Result("RESIDUAL", "Largest distance of a trace from the fitted grid, in metres"),
)

_CUBE = RasterInput("INPUT", "Cube", "An imported cube, an attribute of one, or a 3D SEG-Y file.")
_NORTH_UP = Flag(
    "NORTH_UP",
    "Resample to north up",
    "Resample a map from the survey's rotated grid to a north-up one, for programs that "
    "cannot read rotated rasters.",
    advanced=True,
)

TOOLS = (
    Tool(
        id="describe_segy",
        label="Describe SEG-Y",
        group=_GROUP,
        module="segy",
        summary="Shows what a SEG-Y file holds and how it would be imported.",
        help="Run this first on an unfamiliar file. The report shows the survey's outline, a "
        "section through the data, the text header and what was detected. If anything is "
        "wrong, correct it with the advanced parameters, then give the same ones to "
        "`import_segy`.",
        tags=("segy", "sgy", "header", "inspect", "footprint"),
        parameters=(
            *_SEGY_INPUT,
            FileOutput(
                "OUTPUT", "Report", "A page on the file.", optional=True, extensions=("html",)
            ),
            VectorOutput(
                "FOOTPRINT",
                "Footprint",
                "The outline of a cube's live traces, or the track of a line.",
                optional=True,
            ),
        ),
        values=_SEGY_RESULTS,
    ),
    Tool(
        id="import_segy",
        label="Import SEG-Y",
        group=_GROUP,
        module="segy",
        summary="Turns a SEG-Y file into a raster layer.",
        help="A 3D survey becomes a cube: a raster at its true map position with one band for "
        "each time or depth. A 2D line becomes a section: x is the distance along the line in "
        "metres and y is minus the time or depth. A section has no coordinate system, but "
        "remembers where each trace lies, so `section_to_map` can put it on the map.\n\n"
        "Missing and dead traces become nodata. The headers are kept for `export_segy`.",
        tags=("segy", "sgy", "open", "load", "convert", "cube", "section"),
        parameters=(
            *_SEGY_INPUT,
            RasterOutput("OUTPUT", "Seismic", "The section or cube.", style="amplitude"),
        ),
        values=_SEGY_RESULTS,
    ),
    Tool(
        id="export_segy",
        label="Export SEG-Y",
        group=_GROUP,
        module="segy",
        summary="Writes a section or cube as a SEG-Y file.",
        help="A raster that was imported from SEG-Y, or computed from one, is written with the "
        "original headers and in the original trace order. Any other gets standard revision 1 "
        "headers. Nodata becomes zero.\n\n"
        "The samples keep the original number format if it holds them exactly, and are IEEE "
        "floats otherwise.",
        tags=("segy", "sgy", "save", "write"),
        parameters=(
            RasterInput("INPUT", "Section or cube", "The values to write."),
            FileInput(
                "TEMPLATE",
                "Take the headers from",
                "A SEG-Y file with the same traces and samples, whose headers are copied.",
                optional=True,
                extensions=SEGY_EXTENSIONS,
            ),
            FileOutput("OUTPUT", "SEG-Y file", "The new file.", extensions=SEGY_EXTENSIONS),
        ),
        values=(Result("TRACES", "Traces written"),),
    ),
    Tool(
        id="extract_slice",
        label="Extract slice",
        group=_GROUP,
        module="extract",
        summary="Cuts a time slice, an inline or a crossline from a cube.",
        help="A time slice is a map of the cube at one time or depth. Inlines and crosslines "
        "are vertical sections along the survey's two directions. The nearest slice to "
        "`POSITION` is taken, without interpolation.",
        tags=("time slice", "depth slice", "inline", "crossline", "cube"),
        parameters=(
            _CUBE,
            Choice(
                "KIND",
                "Kind of slice",
                "Choose time for a depth slice too.",
                default="time",
                options=("time", "inline", "crossline"),
            ),
            Number(
                "POSITION",
                "Position",
                "The time in ms, the depth, or the line number. Leave it out for the middle.",
                optional=True,
            ),
            _NORTH_UP,
            RasterOutput("OUTPUT", "Slice", "A map or a section.", style="same"),
        ),
        values=(Result("POSITION", "Position of the slice taken"),),
    ),
    Tool(
        id="extract_line",
        label="Extract section along a line",
        group=_GROUP,
        module="extract",
        summary="Cuts a vertical section from a cube along a line drawn on the map.",
        help="The line may bend, and may be in any coordinate system. Traces are interpolated "
        "between the cube's bins, and are nodata outside the survey.",
        tags=("arbitrary line", "random line", "profile", "cross section", "cube"),
        parameters=(
            _CUBE,
            VectorInput(
                "LINE",
                "Line",
                "One line. In a layer that has several, select the one to use.",
                geometries=("line",),
            ),
            Number(
                "SPACING",
                "Trace spacing (m)",
                "The distance between traces. Leave it out for the cube's bin size.",
                optional=True,
                advanced=True,
                minimum=0.001,
            ),
            RasterOutput(
                "OUTPUT",
                "Section",
                "The section, starting at the line's first point.",
                style="same",
            ),
        ),
    ),
    Tool(
        id="extract_horizon",
        label="Extract along a horizon",
        group=_GROUP,
        module="horizon",
        summary="Maps a cube's values on a horizon, or in a window about it.",
        help="A horizon is a surface that gives one time or depth at each place. Give it as a "
        "raster in `HORIZON` or as a text file in `TABLE`. Horizons stored as negative numbers "
        "or in seconds are recognised.\n\n"
        "With no window, the value is interpolated on the horizon. With one, the values in it "
        "are reduced by `STATISTIC`; rms gives the usual map of reflection strength.",
        tags=("horizon slice", "surface", "amplitude map", "rms", "cube"),
        parameters=(
            _CUBE,
            RasterInput("HORIZON", "Horizon raster", "Times or depths.", optional=True),
            FileInput(
                "TABLE",
                "Horizon table",
                "A text file with the columns x, y, z (in the cube's coordinate system) or "
                "inline, crossline, z. Sparse points are joined by triangles.",
                optional=True,
                extensions=("csv", "txt", "xyz", "dat"),
            ),
            Number(
                "ABOVE",
                "Window above the horizon",
                "In ms, or the cube's depth unit.",
                default=0,
                minimum=0,
            ),
            Number(
                "BELOW",
                "Window below the horizon",
                "In ms, or the cube's depth unit.",
                default=0,
                minimum=0,
            ),
            Choice(
                "STATISTIC",
                "Statistic",
                "How the values in a window become one.",
                default="rms",
                options=("rms", "mean", "minimum", "maximum", "maximum_absolute"),
            ),
            Crs(
                "CRS",
                "Coordinate system of the table",
                "For a table whose x and y are not in the cube's coordinate system.",
                optional=True,
                advanced=True,
            ),
            Column(
                "Z_COLUMN",
                "Column of z in the table",
                "Leave it out to go by the columns' names and order.",
                optional=True,
                advanced=True,
            ),
            _NORTH_UP,
            RasterOutput("OUTPUT", "Horizon slice", "A map on the cube's grid."),
        ),
    ),
    Tool(
        id="section_to_map",
        label="Section to map",
        group=_GROUP,
        module="section_to_map",
        summary="Puts features that were drawn or found on a section at their map positions.",
        help="Points stay points; lines, and the edges of polygons, become lines that follow "
        "the section's track. Z is minus the time or depth, and fields are kept. Without "
        "`FEATURES`, the result is the track of the section itself.",
        tags=("georeference", "picks", "track", "navigation", "3d"),
        parameters=(
            RasterInput("INPUT", "Section", "The section that the features lie on."),
            VectorInput(
                "FEATURES",
                "Features on the section",
                "Points, lines or polygons in the section's own coordinates.",
                optional=True,
            ),
            VectorOutput("OUTPUT", "On the map", "Points or lines with Z."),
        ),
    ),
)

"""From the files that the engine writes to the destinations that the user chose."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..algorithms import catalogue
from ..algorithms.catalogue import InputError
from .formats import convert_raster, raster_driver
from .inputs import evaluate
from .layers import Handover
from .loading import Finisher, has_real_crs, save_raster_style, save_vector_style


class Outputs:
    """The engine writes GeoTIFFs and GeoPackages in place. Anything else goes by `folder`."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        tool: catalogue.Tool,
        parameters: Mapping[str, Any],
        context: QgsProcessingContext,
        folder: Path,
    ) -> None:
        self._algorithm, self._tool = algorithm, tool
        self._parameters, self._context = parameters, context
        self.destinations: dict[str, Path] = {}
        """The outputs that are files."""
        self.engine_paths: dict[str, Path] = {}
        self._names: dict[str, str] = {}
        """The outputs that are not sinks, spelled as Processing spells them."""
        for output in tool.outputs:
            chosen = evaluate(parameters.get(output.name), context)
            if chosen is None:
                continue
            if isinstance(output, catalogue.VectorOutput) and not self._is_geopackage(output):
                self.engine_paths[output.name] = folder / f"{output.name}.gpkg"
                if Path(str(chosen)).suffix and ":" not in str(chosen)[2:]:
                    self.destinations[output.name] = Path(chosen).absolute()
                continue
            is_layer = isinstance(output, (catalogue.RasterOutput, catalogue.VectorOutput))
            resolve = (
                algorithm.parameterAsOutputLayer if is_layer else algorithm.parameterAsFileOutput
            )
            self._names[output.name] = resolve(parameters, output.name, context)
            path = Path(self._names[output.name]).absolute()
            self.destinations[output.name] = self.engine_paths[output.name] = path
            if is_layer and path.suffix.lower()[1:] not in output.extensions:
                self.engine_paths[output.name] = folder / f"{output.name}.tif"
                raster_driver(path)

    def deliver(
        self, results: dict[str, Any], source: Handover | None, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Finish the outputs, and return the results. `source` is the tool's main input."""
        for output in self._tool.outputs:
            written = self.engine_paths.get(output.name)
            if written is None:
                continue
            if output.name not in self._names:
                results[output.name] = self._fill_sink(output.name, written)
                continue
            if written != self.destinations[output.name]:
                convert_raster(written, self.destinations[output.name], feedback)
            results[output.name] = str(self.destinations[output.name])
        # Rasters come first, since they have first claim on the name of a style file.
        for output in sorted(
            self._tool.outputs, key=lambda o: isinstance(o, catalogue.VectorOutput)
        ):
            if isinstance(output, catalogue.LayerFolder):
                for path in results.get("LAYERS", ()):
                    self._present_attribute(output, Path(path), source)
            elif output.name in results and not isinstance(output, catalogue.FileOutput):
                self._present(output, results[output.name], source)
        return results

    def _present(self, output: catalogue.Output, result: str, source: Handover | None) -> None:
        is_raster = isinstance(output, catalogue.RasterOutput)
        path, original = self.destinations.get(output.name), source.original if source else None
        if path and is_raster:
            save_raster_style(path, output.style, original)
        elif path:
            save_vector_style(path, output.style)
        destination, name = self._names.get(output.name, result), None
        # A file keeps the name that the user gave it, and a model names its own results.
        if path is None or Path(QgsProcessingUtils.tempFolder()) in path.parents:
            if self._is_step and self._context.willLoadLayerOnCompletion(destination):
                name = self._context.layerToLoadOnCompletionDetails(destination).name
            else:
                name = _named(output.label, source)
        Finisher.attach(destination, self._context, output.style, is_raster, name, original)

    def _present_attribute(
        self, folder: catalogue.Output, path: Path, source: Handover | None
    ) -> None:
        style = folder.style
        what = path.stem if folder.label == "Attributes" else f"{folder.label}: {path.stem}"
        save_raster_style(path, "azimuth" if path.stem.endswith("azimuth") else style)
        if not self._is_step:  # A folder is no layer to QGIS, so nothing else would open it.
            name, hint = _named(what, source), QgsProcessingUtils.LayerHint.Raster
            details = QgsProcessingContext.LayerDetails(
                name, self._context.project(), "LAYERS", hint
            )
            self._context.addLayerToLoadOnCompletion(str(path), details)
            Finisher.attach(str(path), self._context, style, True, name)

    @property
    def _is_step(self) -> bool:
        return bool(self._context.expressionContext().hasVariable("model_name"))

    def _is_geopackage(self, output: catalogue.Output) -> bool:
        """Say whether the output is a whole new GeoPackage, and not a table in or added to one."""
        given = self._parameters[output.name]
        appends = isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()
        chosen = str(evaluate(given, self._context))
        return chosen.lower().endswith(".gpkg") and ":" not in chosen[2:] and not appends

    def _fill_sink(self, name: str, written: Path) -> str:
        layer = QgsVectorLayer(str(written), name, "ogr")
        fields = layer.fields()
        fields.remove(0)  # The GeoPackage's own row number.
        crs = layer.crs() if has_real_crs(layer) else QgsCoordinateReferenceSystem()
        sink, destination = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, fields, layer.wkbType(), crs
        )
        for feature in layer.getFeatures():
            values = feature.attributes()[1:]
            feature.setFields(fields)
            feature.setAttributes(values)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise InputError(
                    f"{destination} did not take a feature ({sink.lastError()}). "
                    f"Save `{name}` as a GeoPackage."
                )
        # QGIS 3.22 puts a temporary layer that is given no CRS in EPSG:4326.
        if temporary := self._context.temporaryLayerStore().mapLayer(destination):
            temporary.setCrs(crs)
        return str(destination)


def _named(what: str, source: Handover | None) -> str:
    """Return a name such as `Salt outline (line 7)`, after the data that the chain began with."""
    what = what[0].upper() + what[1:].replace("_", " ")
    if source is None:
        return what
    origin = re.sub(
        r"^.* \((.*)\)$|\.(tiff?|se?gy|seg|grd|ers|csv)$", r"\1", source.name, flags=re.I
    )
    return f"{what} ({origin})"

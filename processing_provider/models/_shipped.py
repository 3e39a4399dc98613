"""A model file as an algorithm that is named and called like the tools.

QGIS takes a model's title for its id, and names its outputs "step:Title" or "title", by version.
Scripts need names that never change, so the model runs inside an algorithm that has them.
"""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtGui import QIcon

from ...algorithms import catalogue
from ..algorithm import ICON
from ..definitions import parameter_definition, result_definition
from ..inputs import check_value, evaluate

# A model has no place for these, so they are kept in its help, as lines of text.
TAGS = "SEISGIS_TAGS"
OUTPUTS = "SEISGIS_OUTPUTS"
"""Such as OUTLINE=outline:Salt outline, where the second part is the model's own name for it."""
RESULTS = "SEISGIS_RESULTS"
"""Such as outline:COUNT."""


def read_model(path: Path) -> QgsProcessingModelAlgorithm:
    model = QgsProcessingModelAlgorithm()
    if not model.fromFile(str(path)):
        raise QgsProcessingException(f"{path} cannot be read as a model. Install SeisGIS again.")
    return model


@contextmanager
def _quiet_gdal() -> Iterator[None]:
    """Before each step QGIS tries the inputs as layers, and GDAL prints errors for SEG-Y."""
    from osgeo import gdal

    gdal.PushErrorHandler("CPLQuietErrorHandler")  # It holds for this thread only.
    try:
        yield
    finally:
        gdal.PopErrorHandler()


class ShippedModel(QgsProcessingAlgorithm):
    """QGIS cannot find a model's steps while their provider loads, so this asks the catalogue."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._model = path, read_model(path)
        self._help = self._model.helpContent()
        self._outputs = dict(line.split("=") for line in self._help[OUTPUTS].splitlines())
        self._results = [line.split(":") for line in self._help[RESULTS].splitlines()]

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self._path)

    def name(self) -> str:
        return self._path.stem

    def displayName(self) -> str:
        return str(self._model.name())

    def group(self) -> str:
        return "Models"

    def groupId(self) -> str:
        return "models"

    def tags(self) -> list[str]:
        return list(self._help[TAGS].splitlines())

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def shortDescription(self) -> str:
        return str(self._help["SHORT_DESCRIPTION"])

    def shortHelpString(self) -> str:
        return html.escape(f"{self.shortDescription()}\n\n{self._help['ALG_DESC']}", quote=False)

    def initAlgorithm(self, configuration: Any = None) -> None:
        for component in self._model.orderedParameters():
            self.addParameter(self._model.parameterDefinition(component.parameterName()).clone())
        for name, inner in self._outputs.items():
            label, optional = inner.partition(":")[2], name != "OUTPUT"
            output = replace(self._written_by(inner), name=name, label=label, optional=optional)
            self.addParameter(parameter_definition(output, self._help[inner]))
        for step, name in self._results:
            (result,) = (each for each in self._tool(step).results if each.name == name)
            self.addOutput(result_definition(result))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Check as the steps will, so that the last does not refuse after the others have run."""
        values = self._with_defaults(parameters, context)
        try:
            for parameter in self._as_the_tools_see_them():
                check_value(self, parameter, values, context)
        except catalogue.InputError as error:
            text = str(error)
            for each in self.parameterDefinitions():
                text = text.replace(f"`{each.name()}`", f'"{each.description()}" ({each.name()})')
            return False, text
        return True, ""

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        values, wanted = self._with_defaults(parameters, context), {}
        for name, inner in self._outputs.items():
            destination = values.pop(name, None)
            if evaluate(destination, context) is not None:
                values[inner], wanted[name] = destination, inner
            elif self._written_by(inner).required:
                values[inner] = QgsProcessing.TEMPORARY_OUTPUT
        with _quiet_gdal():
            made, _ = self._model.run(values, context, feedback, {}, False)
        if feedback.isCanceled():
            return {}
        steps = made.get("CHILD_RESULTS", {})
        return {
            **{name: made.get(inner) for name, inner in wanted.items()},
            **{name: steps.get(step, {}).get(name) for step, name in self._results},
        }

    def _with_defaults(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> dict[str, Any]:
        """A model passes on what it is given, so its own defaults would hold only in a dialog."""
        values = dict(parameters)
        for each in self.parameterDefinitions():
            if not each.isDestination() and evaluate(values.get(each.name()), context) is None:
                values[each.name()] = each.defaultValue()
        return values

    def _tool(self, step: str) -> catalogue.Tool:
        return catalogue.find(self._model.childAlgorithm(step).algorithmId().partition(":")[2])

    def _written_by(self, inner: str) -> catalogue.Output:
        step, _, label = inner.partition(":")
        name = self._model.childAlgorithm(step).modelOutput(label).childOutputName()
        return next(each for each in self._tool(step).outputs if each.name == name)

    def _as_the_tools_see_them(self) -> list[catalogue.Parameter]:
        """Return the tools' parameters that the user sets, under the model's names for them."""
        found: list[catalogue.Parameter] = []
        for step, child in self._model.childAlgorithms().items():
            sources = child.parameterSources()
            for parameter in self._tool(step).parameters:
                for name in (each.parameterName() for each in sources.get(parameter.name, ())):
                    if name:
                        help = self.parameterDefinition(name).help()
                        found.append(replace(parameter, name=name, help=help))
        for name, inner in self._outputs.items():
            output, optional = self._written_by(inner), name != "OUTPUT"
            found.append(replace(output, name=name, help=self._help[inner], optional=optional))
        return found

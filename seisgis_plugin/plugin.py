"""The object that QGIS loads and unloads."""

from __future__ import annotations

from qgis.core import QgsApplication

from ..processing_provider.provider import Provider


class Plugin:
    """`qgis_process` calls `initProcessing` alone, and the desktop calls `initGui`."""

    def __init__(self, iface: object) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

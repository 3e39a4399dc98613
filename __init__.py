"""SeisGIS: seismic and gravity interpretation in QGIS.

This module is both the plugin's entry point and the root of the engine's package, so it
imports nothing until QGIS asks for the plugin.
"""


def classFactory(iface: object) -> object:  # noqa: N802
    """Return the plugin. `qgis_process` passes None for `iface`."""
    from .seisgis_plugin.plugin import Plugin

    return Plugin(iface)

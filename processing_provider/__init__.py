"""The Processing provider. It runs inside QGIS, and knows the engine only by its catalogue."""

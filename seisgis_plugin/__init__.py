"""What SeisGIS adds to the QGIS desktop."""

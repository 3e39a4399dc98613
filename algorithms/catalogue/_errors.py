"""The one error type for bad input. It lives here because QGIS's side raises it too."""


class InputError(ValueError):
    """Something that the user can put right.

    The text names the file, the cause and the remedy. A parameter is written in backticks,
    like `CRS`, and each front end spells it the way that its users see it.
    """

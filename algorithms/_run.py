"""Running a catalogue tool on files: the one path of the API, the command and QGIS."""

from __future__ import annotations

import errno
import importlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import catalogue
from ._feedback import Feedback
from ._job import Job, Results
from ._staging import Staging
from .catalogue import InputError, Tool


def run(
    tool: str,
    /,
    *,
    feedback: Feedback | None = None,
    memory: float | None = None,
    scheduler: str | None = None,
    **parameters: Any,
) -> dict[str, Any]:
    """Run a tool and return its results, under the same keys as in QGIS.

    Parameters have their catalogue names, in upper or lower case:

        run("find_salt", input="line.sgy", output="salt.tif", outline="salt.gpkg")

    `memory` is the budget in MB, and `scheduler` the address of a Dask scheduler to run on. They
    default to SEISGIS_MEMORY and SEISGIS_SCHEDULER, and else to a quarter of this computer's memory
    and its own threads.

    Raises `InputError`, whose text names the cause and the remedy, or `CancelledError`.
    In both cases no output is written.
    """
    with Staging() as staging:
        return run_staged(
            catalogue.find(tool), parameters, feedback or Feedback(), staging, memory, scheduler
        )


def run_staged(
    tool: Tool,
    parameters: Mapping[str, Any],
    feedback: Feedback,
    staging: Staging,
    memory: object,
    scheduler: str | None,
) -> Results:
    """Check the parameters, call the tool's function, and move its outputs into place."""
    from threadpoolctl import threadpool_limits

    from ._resources import using
    from ._room import check_disks
    from .io._gdal import gdal_environment

    values = tool.parse(parameters)
    tool.check_paths(values)
    outputs = [output for output in tool.outputs if values[output.name] is not None]
    arguments = {name.lower(): value for name, value in values.items()}
    provenance = {
        "SEISGIS_VERSION": catalogue.VERSION,
        "SEISGIS_TOOL": tool.id,
        "SEISGIS_PARAMETERS": json.dumps(
            {name: value for name, value in values.items() if value is not None}, default=str
        ),
    }
    module = importlib.import_module(f".tools.{tool.module}", __package__)
    try:
        for output in outputs:
            stage = staging.folder if isinstance(output, catalogue.LayerFolder) else staging.file
            arguments[output.name.lower()] = stage(values[output.name])
        feedback.progress(0)
        staged = {output.name: arguments[output.name.lower()] for output in outputs}
        shared = [*_inputs(tool, values), *(path.parent for path in list(staged.values())[:1])]
        # The block runner already uses every core, so the matrix library must not.
        with gdal_environment(), threadpool_limits(1), using(memory, scheduler, shared):
            check_disks(tool, values, staged)
            job = Job(feedback, provenance, staging.scratch)
            results = getattr(module, tool.id)(job, **arguments)
        feedback.progress(1)
        for output in outputs:
            if isinstance(output, catalogue.LayerFolder):
                results.update(_layers(output, values, arguments[output.name.lower()]))
        staging.commit()
    except MemoryError as error:
        raise InputError(
            "The computer ran out of memory. Close other programs, lower the memory budget, or "
            "run the tool on a smaller part of the data."
        ) from error
    except UnicodeEncodeError as error:
        raise InputError(
            f"The name {error.object!a} is in an old encoding that GDAL cannot open. Rename it."
        ) from error
    except OSError as error:
        raise InputError(_explain(error, [values[output.name] for output in outputs])) from error

    return {**results, **{output.name: str(values[output.name]) for output in outputs}}


def _inputs(tool: Tool, values: Mapping[str, Any]) -> list[Path]:
    """Return the rasters, which blocks are read from."""
    given = [
        values[each.name] for each in tool.parameters if isinstance(each, catalogue.RasterInput)
    ]
    return [path for each in given if each for path in (each if isinstance(each, list) else [each])]


def _layers(folder: catalogue.LayerFolder, values: Mapping[str, Any], staged: Path) -> Results:
    if folder.names:
        return {
            "LAYERS": [str(values[folder.name] / each.name) for each in sorted(staged.iterdir())]
        }
    layers = {name.upper(): str(path) for name, path in folder.layers(values).items()}
    return {**layers, "LAYERS": list(layers.values())}


def _explain(error: OSError, outputs: list[Path]) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"There is no room to write {', '.join(map(str, outputs))}: {error.strerror}. "
            "Free some space, or choose an output on another disk."
        )
    return (
        f"{error.filename or 'A file'} could not be used: {error.strerror or error}. "
        "Check that its disk is connected and that you have permission to use it."
    )

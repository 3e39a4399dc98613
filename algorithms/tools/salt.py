"""find_salt."""

from contextlib import ExitStack
from pathlib import Path

from .. import fusion
from .._job import Job, Results
from .._summary import summarise
from ..catalogue import InputError
from ..catalogue._attributes import PUBLISHED_GLCM_ATTRIBUTES
from ..io import open_raster
from ._inputs import WithoutMutes, varying_summary
from .fuzzy import Weighted, write_fusion
from .glcm import write_glcm
from .outline import Cleaning, write_outline

_LEVELS, _CLIP = 32, 1
_HIGH_WHERE_QUIET = ("energy", "similarity")


def find_salt(
    job: Job,
    *,
    input: Path,
    window: int,
    method: str,
    gamma: float,
    threshold: float | None,
    output: Path,
    outline: Path | None,
    report: Path | None,
) -> Results:
    muting, measuring, texturing, weighing, fusing, splitting, drawing, _ = job.feedback.split(
        1, 1, 30, 4, 6, 1, 4, 4 if report else 0
    )
    scratch = job.scratch()
    with ExitStack() as stack:
        seismic = stack.enter_context(open_raster(input, job.feedback))
        live = seismic if seismic.geometry.kind == "map" else WithoutMutes(seismic, muting)
        limits = varying_summary(live, measuring).limits(_CLIP)
        names = PUBLISHED_GLCM_ATTRIBUTES
        paths = write_glcm(
            job, live, names, limits, scratch, texturing, window=window, levels=_LEVELS
        )

        evidence = {}
        for name, path, part in zip(names, paths, weighing.split(*[1] * len(names)), strict=True):
            attribute = stack.enter_context(open_raster(path))
            low, high = summarise(attribute, part).limits(0)
            if low < high:
                evidence[name] = Weighted(attribute, (low, high), name not in _HIGH_WHERE_QUIET)
        if not evidence:
            raise InputError(
                f"The texture of {input} is the same everywhere. If the data is smaller than the "
                f"window of {window} samples, lower `WINDOW`."
            )
        write_fusion(job, list(evidence.values()), [], method, gamma, output, fusing)

        membership = stack.enter_context(open_raster(output))
        sample = summarise(membership, splitting).spanning_sample
        if threshold is None:
            threshold = fusion.otsu_threshold(sample)
        mask = scratch / "mask.tif"
        count = write_outline(job, membership, Cleaning(threshold), outline, mask, drawing)
        if report:
            from ._salt_report import write_salt_report

            inside = stack.enter_context(open_raster(mask))
            write_salt_report(job, seismic, evidence, membership, inside, sample, threshold, report)
    return {"THRESHOLD": threshold, "COUNT": count}

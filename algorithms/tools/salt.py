"""find_salt."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from .. import fusion
from .._arrays import Array
from .._blocks import Block, Needs
from .._feedback import Feedback
from .._job import Job, Results
from .._summary import summarise
from ..attributes._salt import Scale
from ..catalogue import InputError
from ..fusion import _operators, _salt
from ..io import Raster
from . import _salt_recipes as recipes
from ._examples import Examples
from ._outputs import save
from ._salt_bodies import check_examples, salt_level, write_top
from ._workspace import Workspace
from .fuzzy import Weighted, write_fusion
from .outline import Cleaning, write_outline


@dataclass(frozen=True)
class Salt:
    """What was found, on the seismic's grid."""

    membership: Raster
    sample: Array
    """Of the membership."""
    threshold: float
    decider: Raster
    cleaning: Cleaning
    """How `decider` becomes the body."""


def find_salt(
    job: Job,
    *,
    input: Path,
    examples: Path | None,
    recipe: str,
    window: int,
    method: str,
    gamma: float,
    threshold: float | None,
    output: Path,
    outline: Path | None,
    body: Path | None,
    top: Path | None,
    evidence: Path | None,
    report: Path | None,
) -> Results:
    gathering, learning, fusing, drawing, topping, keeping, _ = job.feedback.split(
        20, 1, 6, 6, 1, 8 if evidence else 0, 4 if report else 0
    )
    with Workspace(job) as work:
        seismic = work.open(input)
        is_cube = seismic.geometry.kind == "cube"
        if top and not is_cube:
            raise InputError(
                f"{input} is not a cube, so its salt has no map of its top. Leave out `TOP`; "
                "`section_to_map` takes the outline of a section to the map."
            )
        if seismic.geometry.kind == "map":
            job.feedback.warn(
                f"{input.name} is a slice, which shows little of the layering. If you have the "
                "cube, run this on it and take a slice of the result."
            )
        if examples:  # Wrong examples are refused before the long work.
            Examples.read(examples, [seismic], Feedback(on_warning=lambda _: None))
        if recipe == "published":
            chosen = recipes.published_recipe(work, seismic, window, gathering)
        else:
            chosen = recipes.own_recipe(work, seismic, recipe, window, bool(examples), gathering)
        picked = None
        if examples:
            layers = map(chosen.evidence.enlarged, chosen.evidence.layers.values())
            picked = Examples.read(examples, [next(layers)], job.feedback)
            chosen = recipes.taught(chosen, picked, learning)
        shares = [f"{name} {each.weight:.0%}" for name, each in chosen.weightings.items()]
        job.feedback.info(f"The evidence is weighted: {', '.join(shares)}.")

        find = _as_published if recipe == "published" else _as_bodies
        salt = find(work, chosen, picked, method, gamma, threshold, output, fusing)
        body = body or work.temporary()
        count = write_outline(
            job, salt.membership, salt.cleaning, outline, body, drawing, salt.decider
        )
        inside = work.reopen(body)
        accuracy = check_examples(job, picked, inside) if picked else None
        centre = None
        if is_cube and (top or report):
            top = top or work.temporary()
            centre = write_top(job, inside, top, topping)
        kept = {name: chosen.evidence.enlarged(each) for name, each in _memberships(chosen).items()}
        if evidence:
            for name, part in zip(kept, keeping.split(*[1] * len(kept)), strict=True):
                save(job, kept[name], evidence / f"{name}.tif", part)
        if report:
            from ._salt_report import SaltReport

            page = SaltReport(job, seismic, centre)
            page.outline(salt.membership, inside, picked, work.reopen(top) if top else None)
            page.threshold(salt.sample, salt.threshold, accuracy)
            page.evidence(kept, chosen.weightings, method, gamma)
            page.write(report)
    weights = [f"{chosen.weightings[name].weight:.4f}" for name in sorted(kept)]
    return {
        "THRESHOLD": salt.threshold,
        "COUNT": count,
        "WEIGHTS": ",".join(weights),
        "ACCURACY": accuracy,
    }


def _memberships(recipe: recipes.Recipe) -> dict[str, Raster]:
    return {
        name: Weighted(recipe.evidence.layers[name], (each.low, each.high), each.decreasing)
        for name, each in recipe.weightings.items()
    }


def _as_published(
    work: Workspace,
    recipe: recipes.Recipe,
    examples: Examples | None,
    method: str,
    gamma: float,
    threshold: float | None,
    output: Path,
    feedback: Feedback,
) -> Salt:
    fusing, splitting = feedback.split(5, 1)
    weights = [each.weight for each in recipe.weightings.values()]
    layers = list(_memberships(recipe).values())
    write_fusion(work.job, layers, [], method, gamma, output, fusing, weights)
    membership = work.reopen(output)
    sample = summarise(membership, splitting).spanning_sample
    if threshold is None:
        threshold = _taught_threshold(recipe, method, examples, membership)
    if threshold is None:
        threshold = fusion.otsu_threshold(sample)
    return Salt(membership, sample, threshold, membership, Cleaning(threshold))


def _as_bodies(
    work: Workspace,
    recipe: recipes.Recipe,
    examples: Examples | None,
    method: str,
    gamma: float,
    threshold: float | None,
    output: Path,
    feedback: Feedback,
) -> Salt:
    fusing, splitting, shaping, saving = feedback.split(2, 1, 2, 5)
    evidence, scale = recipe.evidence, recipe.evidence.scale
    weights = [each.weight for each in recipe.weightings.values()]
    operation = partial(_fuse_block, method, gamma, weights, scale)
    needs = Needs(_salt.cleaned_reach(scale), bytes_per_cell=64 + 32 * len(weights))
    (bins,) = work.compute(operation, list(_memberships(recipe).values()), [None], fusing, needs)
    sample = summarise(bins, splitting).spanning_sample
    if threshold is None:
        threshold = _taught_threshold(recipe, method, examples, bins)
    core = threshold
    if threshold is None or core is None:
        # With nothing to go by, a body must also be half as clear as the clearest.
        threshold = _salt.threshold(sample, scale, recipe.weightings)
        core = (threshold + _salt.peak(sample, scale)) / 2
    level, top_loudness = salt_level(work, bins, evidence, threshold, core, shaping)
    if not examples and top_loudness < _salt.STRONG:
        work.job.feedback.warn(
            "Most of the outline has no strong reflection at its top, as salt would. It may be "
            "noise, basement or quiet sediment. Check the report, or give `EXAMPLES`."
        )
    save(work.job, evidence.enlarged(bins, 0), output, saving)
    # The bodies are already chosen in three dimensions, so a small slice through one stays.
    cleaning = Cleaning(0, 0, 0 if len(scale.shape) == 3 else None)
    return Salt(work.reopen(output), sample, threshold, evidence.enlarged(level, -1), cleaning)


def _fuse_block(
    method: str, gamma: float, weights: list[float], scale: Scale, block: Block, *layers: Array
) -> list[Array]:
    fused = _operators.fuse(method, layers, gamma, None, weights).astype(np.float32)
    return [_salt.cleaned(fused, scale)[block.core]]


def _taught_threshold(
    recipe: recipes.Recipe, method: str, examples: Examples | None, membership: Raster
) -> float | None:
    if examples is None or method == "geometric_mean":
        return recipe.threshold
    values = examples.values(membership, recipe.evidence.steps)
    return (
        float(np.median(values[examples.is_feature]) + np.median(values[~examples.is_feature])) / 2
    )

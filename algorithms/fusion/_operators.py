"""The fuzzy operators. They work in float64, since a product of many layers is tiny."""

import numpy as np

from .._arrays import Array, Stack


def fuzzy_and(memberships: Stack) -> Array:
    """Return the lowest membership."""
    return _layers(memberships).min(axis=0)


def fuzzy_or(memberships: Stack) -> Array:
    """Return the highest membership."""
    return _layers(memberships).max(axis=0)


def product(memberships: Stack) -> Array:
    """Return ΠF, which is below every layer."""
    return _layers(memberships).prod(axis=0)


def fuzzy_sum(memberships: Stack) -> Array:
    """Return 1 − Π(1 − F), which is above every layer."""
    return 1 - product(1 - _layers(memberships))


def gamma(memberships: Stack, exponent: float = 0.9) -> Array:
    """Blend the fuzzy sum (exponent 1) with the fuzzy product (exponent 0)."""
    return fuzzy_sum(memberships) ** exponent * product(memberships) ** (1 - exponent)


def geometric_mean(memberships: Stack) -> Array:
    """Return (ΠF)^(1/n)."""
    return product(memberships) ** (1 / len(memberships))


def expected_value(memberships: Stack, values: Stack | None = None) -> Array:
    """Return ΣFI / ΣF: the mean of the evidence values I, weighted by their memberships.

    Without `values`, I = F. Where every membership is 0, the values count equally.
    """
    weights = _layers(memberships)
    evidence = weights if values is None else _layers(values)
    weights = np.where(weights.sum(axis=0) == 0, 1, weights)
    return (weights * evidence).sum(axis=0) / weights.sum(axis=0)


def fuse(method: str, memberships: Stack, exponent: float, values: Stack | None = None) -> Array:
    """Apply the operator that the catalogue calls `method`."""
    if method == "gamma":
        return gamma(memberships, exponent)
    if method == "expected_value":
        return expected_value(memberships, values)
    return _PLAIN[method](memberships)


_PLAIN = {
    "and": fuzzy_and,
    "or": fuzzy_or,
    "product": product,
    "sum": fuzzy_sum,
    "geometric_mean": geometric_mean,
}


def _layers(stack: Stack) -> Array:
    return np.asarray(stack, float)

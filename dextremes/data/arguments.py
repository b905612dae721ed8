"""Check single arguments, and refuse bad ones with the cause and the remedy."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtri

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Rng: TypeAlias = np.random.Generator | int | None


def number(value: Any, name: str, whole: bool = False, least: float = -math.inf) -> float:
    """Return `value` as a float, if it is one finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be one finite number, not {value!r}.")
    result = float(value)
    if whole and not result.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}; try {math.ceil(result)}.")
    if result < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value}.")
    return result


def confidence(level: Any) -> float:
    """Return a confidence level that lies strictly between 0 and 1."""
    if not 0 < number(level, "level") < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, such as 0.95, not {level}.")
    return float(level)


def critical(level: Any) -> float:
    """The number of standard errors on each side of a normal interval: 1.96 for the level 0.95."""
    return float(ndtri((1 + confidence(level)) / 2))


def resamples(n_resamples: Any) -> int:
    """Return a usable number of resamples."""
    return int(number(n_resamples, "n_resamples", whole=True, least=1))


def generator(rng: Rng) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number from 0 up or a NumPy Generator, not {rng!r}.") from None


def choice(value: Any, name: str, choices: Collection[str]) -> None:
    """Refuse a `value` that is not among `choices`, and list them."""
    if not isinstance(value, str) or value not in choices:
        advice = f"choose from {', '.join(map(repr, choices))}" if choices else "there are none"
        raise ValueError(f"Unknown {name} {value!r}; {advice}.")

"""A slow, plain likelihood and search that share no code with dextremes, to check it against."""

import numpy as np
from scipy import optimize, special, stats

Array = np.ndarray
TERMS = np.arange(200.0)


def log_survival(x: Array, sigma: Array, xi: float) -> Array:
    if abs(xi) < 1e-14:
        return -x / sigma
    return np.where(xi * x / sigma > -1 + 1e-15, -np.log1p(xi * x / sigma) / xi, -np.inf)


def zipf_sum(k: float, sigma: Array, xi: float) -> Array:
    """The sum of (1 + xi i / sigma)^(-1/xi - 1) over i >= k: 200 terms at each end, midpoint rule between."""

    def w(x: Array) -> Array:
        return np.exp((1 + xi) * log_survival(x, sigma, xi))

    def beyond(x: Array) -> Array:
        return sigma * np.exp(log_survival(x - 0.5, sigma, xi)) + (w(x) - w(x - 1)) / 24

    total = w(k + TERMS[:, None]).sum(axis=0) + beyond(np.array(k + 200))
    if xi < -1e-9:
        back = np.maximum(np.ceil(-sigma / xi) - 200, k + 200)
        total += w(back + TERMS[:, None]).sum(axis=0) - beyond(back)
    return total


@np.errstate(all="ignore")
def nll(model: str, params: list[float], k: Array, counts: Array, censor: float, t: Array | None) -> float:
    """For excesses k, censored at `censor`; `t` indexes five covariate values from 0 to 1."""
    if model in ("dgpd", "gzd", "gpd"):
        scales = np.array(params[:1]) if t is None else params[0] + params[2] * np.linspace(0, 1, 5)
        group, xi = 0 if t is None else t, params[1]
        sigma = scales[group]
        if np.min(sigma) <= 0 or xi <= -1:
            return np.inf
        tail = log_survival(np.array(censor), scales, xi)[group]
        if model == "dgpd":
            mass = log_survival(k, sigma, xi) + np.log(
                -np.expm1(log_survival(np.ones(1), sigma + xi * k, xi))
            )
        elif model == "gpd":
            mass = (1 + xi) * log_survival(k + 0.5, sigma, xi) - np.log(sigma)
        else:
            total = np.log(zipf_sum(0, scales, xi))[group]
            mass = (1 + xi) * log_survival(k, sigma, xi) - total
            tail = np.log(zipf_sum(censor, scales, xi))[group] - total if censor < np.inf else 0
    elif model == "nbinom":
        p, r = params
        mass = r * np.log(p) + k * np.log1p(-p) - np.log(k + r) - special.betaln(r, k + 1)
        tail = np.log(special.betaincc(r, censor, p))
    elif model == "poisson":
        mass, tail = stats.poisson.logpmf(k, params[0]), np.log(special.gammainc(censor, params[0]))
        if tail < -700 and censor < np.inf:
            tail = special.logsumexp(stats.poisson.logpmf(censor + np.arange(5000), params[0]))
    else:
        mass, tail = np.log(params[0]) + k * np.log1p(-params[0]), censor * np.log1p(-params[0])
    value = -counts @ np.where(k >= censor, tail, mass)
    return float(value) if np.isfinite(value) else np.inf


@np.errstate(all="ignore")
def search(
    model: str, sigma: float, xi: float, k: Array, counts: Array, censor: float, t: Array | None
) -> tuple[float, bool]:
    """The least NLL that SciPy's Nelder-Mead search finds from three starts, one of them the truth.

    Also whether that search ran off to an edge: a scale of zero at one end of the trend, or r = infinity.
    """

    def natural(x: Array) -> list[float]:
        if model in ("geometric", "nbinom"):
            return [special.expit(-x[0]), *np.exp(x[1:])]
        return [np.exp(x[0]), *x[1:2], *(np.exp(x[2:]) - np.exp(x[0]))]

    size = 1 if model in ("geometric", "poisson") else 2 if t is None else 3
    typical, mean = np.expm1(np.average(np.log1p(k), weights=counts)), np.average(k, weights=counts)
    starts = [
        np.array([np.log(s), x, np.log(2 * s)])[:size] for s, x in ((sigma, xi), (typical, 1), (mean, 0.05))
    ]
    results = [
        optimize.minimize(
            lambda x: min(nll(model, natural(x), k, counts, censor, t), 1e300),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-3, "fatol": 1e-5, "initial_simplex": start + 0.1 * np.eye(size + 1, size)},
        )
        for start in starts
    ]
    best = min(results, key=lambda result: result.fun)
    log_ratio = best.x[1] if model == "nbinom" else abs(best.x[2] - best.x[0]) if size == 3 else 0
    return best.fun, bool(log_ratio > np.log(1e6))

"""Fit thousands of random problems and compare each with an independent search.

python benchmarks/sweep.py [number of fits]
"""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from tqdm import tqdm

import dextremes as dx
import reference

SIZES = {10: 0.2, 30: 0.22, 100: 0.22, 1000: 0.22, 10**4: 0.11, 10**5: 0.022, 10**6: 0.008}
MODELS = {"dgpd": 0.4, "gzd": 0.3, "gpd": 0.18, "nbinom": 0.06, "poisson": 0.03, "geometric": 0.03}


def trial(seed: int, largest: int = 10**6) -> dict[str, object]:
    """One problem: sigma from 0.1 to 1e5, xi from -0.9 to 5, a third censored, a third with a trend."""
    rng = np.random.default_rng(seed)
    model = str(rng.choice(list(MODELS), p=list(MODELS.values())))
    n = min(int(rng.choice(list(SIZES), p=list(SIZES.values()))), largest)
    sigma, xi = 10 ** rng.uniform(-1, 5), rng.uniform(-0.9, 1) if rng.random() < 0.6 else rng.uniform(1, 5)
    trend, censored = rng.random() < 1 / 3 and model in ("dgpd", "gzd", "gpd"), rng.random() < 1 / 3
    t = rng.integers(0, 5, n) * trend
    x = np.floor(sigma * (1 + t / 4) * np.expm1(xi * rng.standard_exponential(n)) / xi)
    censor = np.floor(np.quantile(x, rng.uniform(0.7, 0.99))) + 1 if censored else np.inf
    table = pd.DataFrame({"k": np.minimum(x, censor), "t": t}).value_counts().reset_index()
    k, counts, t = table["k"].to_numpy(), table["count"].to_numpy(), table["t"].to_numpy() if trend else None

    row = {
        "seed": seed,
        "model": model,
        "n": n,
        "sigma": sigma,
        "xi": xi,
        "trend": trend,
        "censored": censored,
    }
    problem, start = (k, counts, censor, t), time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            covariates = None if t is None else {"t": t / 4}
            fit = dx.fit(k, 0, model, counts, censor if censored else None, covariates)
        except ValueError as error:
            row["seconds"] = time.perf_counter() - start
            if "distinct values" in str(error):
                return row | {"outcome": "refused: too few distinct values"}
            if reference.search(model, sigma, xi, *problem)[1]:
                return row | {"outcome": "refused: no maximum, and the search runs to an edge too"}
            return row | {"outcome": f"FAILED: refused, but the search found a peak ({error})"}
    row["seconds"] = time.perf_counter() - start
    if any(warning.category is not dx.FitWarning for warning in caught):
        return row | {"outcome": "FAILED: stray warning"}

    ours = reference.nll(model, list(fit.params.values()), *problem)
    best = reference.search(model, sigma, xi, *problem)[0]
    slack, flagged = 1e-3 + 1e-9 * abs(best), any("only a local" in str(w.message) for w in caught)
    if ours <= best + slack and abs(fit.nll - ours) <= slack:
        outcome = "reached, with a warning that the maximum may be local" if flagged else "reached"
    else:
        outcome = (
            "short, with a warning that the maximum may be local" if flagged else "FAILED: silently wrong"
        )
    return row | {"outcome": outcome, "gap": ours - best, "reported": fit.nll - ours}


if __name__ == "__main__":
    n = int(sys.argv[1]) if len(sys.argv) > 1 else 6000
    with ProcessPoolExecutor() as pool:
        results = pd.DataFrame(tqdm(pool.map(trial, range(n), chunksize=10), total=n))
    print(pd.crosstab(results["outcome"], results["model"], margins=True).to_string())
    print("The slowest fits", results.nlargest(3, "seconds").round(3).to_string(), sep="\n")
    short = results[results["outcome"].str.startswith("short")]
    print("Fits that fell short, by n", short.groupby("n")["gap"].agg(["size", "median"]), sep="\n")
    failed = results[results["outcome"].str.startswith("FAILED")]
    sys.exit(failed.to_string() if len(failed) else 0)

"""The tail of one data set, as far as it is known: its fits, and what its order in time shows."""

import contextlib
from dataclasses import dataclass

from ..data.notices import NoMaximumError
from ..data.tally import Exceedances
from ..data.timeline import Timeline
from ..diagnostics.clusters import Dependence, dependence
from ..diagnostics.stability import rivals, stable_threshold, telling_level
from ..estimation.fitted_model import Maximum
from ..estimation.single_fit import maximise
from ..laws import DGPD


@dataclass(frozen=True, eq=False)
class Tail:
    everything: Exceedances  # the whole sample, as a tally above zero
    line: Timeline | None  # if the order is time
    dependence: Dependence | None
    best: Maximum  # the fit at the threshold, which takes the observations to be independent
    fits: list[Maximum]  # that fit and its rivals at other thresholds, discounted for dependence

    @property
    def inflation(self) -> float:
        """How many observations count as one."""
        return self.dependence.inflation if self.dependence else 1.0

    def inflation_at(self, x: float) -> float:
        """The same for the share of values that reach x. In the body of the data it is measured afresh."""
        if self.line is None or not self.everything.values[0] < x < self.best.data.threshold:
            return self.inflation
        found = dependence(self.line, x)
        return max(found.inflation, found.dispersion) if found.inflation > 1 else 1.0


def fit_tail(everything: Exceedances, line: Timeline | None, threshold: float | None) -> Tail:
    """Choose the threshold unless it is given. Dependent data need more exceedances, so a lower one."""
    found = dependence(line, telling_level(everything)) if line and len(everything.values) > 1 else None
    inflation = found.inflation if found else 1.0
    try:
        automatic = stable_threshold(everything, inflation)
    except ValueError:
        if threshold is None:
            raise
        automatic = threshold
    threshold = automatic if threshold is None else threshold
    best = maximise(DGPD, everything.above(threshold))
    # A threshold that was set lower can be too low for any check to notice, so it has the usual rivals too.
    fits, safe = [best], max(threshold, automatic)
    for u in sorted(({safe} | rivals(everything, safe, inflation)) - {threshold}):
        with contextlib.suppress(NoMaximumError):
            fits.append(maximise(DGPD, everything.above(u)))
    return Tail(everything, line, found, best, [fit.discounted(inflation) for fit in fits])

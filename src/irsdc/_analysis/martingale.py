"""Whether a scenario set is risk-neutral, so that it can give market values.

In such a set the stock earns what cash earns on average, in every year and whatever came before.
The test is on one-year returns. The mean price after decades rests on a few scenarios, and a test
of it would refuse good sets.
"""

import numpy as np

from .._errors import InputError
from .._inputs.checks import FloatArray
from .._inputs.markets import Scenarios

# The chance of refusing a set that is risk-neutral, roughly.
_FALSE_ALARM = 1e-4
_ROUNDING = 1e-9


def require_risk_neutral(market: Scenarios, paths: int, years: int) -> None:
    from scipy.special import stdtrit

    steps = years * market.steps_per_year
    logs = np.log1p(market.stock_returns[:paths, :steps])
    logs -= np.log1p(
        np.broadcast_to(market.cash_returns, market.stock_returns.shape)[:paths, :steps]
    )
    logs = logs.reshape(paths, years, -1).sum(axis=2)
    excess, before = np.expm1(logs), logs.cumsum(axis=1) - logs
    samples: dict[str, FloatArray] = {
        "on average": excess.ravel(),
        "after a good past": excess[before > np.median(before, axis=0)],
        "after a bad past": excess[before < np.median(before, axis=0)],
        **{f"in year {year}": column for year, column in enumerate(excess.T, 1)},
    }
    for where, sample in samples.items():
        if (count := len(sample)) < 2:
            continue
        mean, error = sample.mean(), sample.std(ddof=1) / np.sqrt(count)
        if abs(mean) > _ROUNDING - stdtrit(count - 1, _FALSE_ALARM / 2 / len(samples)) * error:
            raise InputError(
                f"the scenarios fail a martingale test: {where} the stock earns {100 * mean:+.2f}% "
                f"a year over cash (standard error {100 * error:.2f}%), where a risk-neutral set "
                f"gives 0; market values need a risk-neutral set",
                option="market",
            )

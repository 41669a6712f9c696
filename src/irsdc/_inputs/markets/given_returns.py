"""Markets made of given returns: a scenario set, and a block bootstrap of one history."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import EstimateWarning, InputError
from ..._public import public
from .. import checks, limits
from ..checks import FloatArray
from ..parameters import store_checked
from ..source import Source
from ..value import assign
from .market import MU, SIGMA, Market, R, cash_earns_r

# A longer set is more likely monthly than annual, so its frequency must be stated.
_LONGEST_ANNUAL_SET = 150
# An estimate past these is more likely a mistaken frequency than a real market.
_PLAUSIBLE = {"mu": 0.4, "r": 0.15}


class GivenReturns(Market):
    """Returns at a fixed frequency, with μ, r and σ estimated from them unless given."""

    stock_returns: FloatArray
    cash_returns: FloatArray | float
    steps_per_year: int

    def _take(
        self, stock: FloatArray, cash_returns: ArrayLike, steps_per_year: object, **given: Any
    ) -> None:
        cash = checks.array("cash_returns", cash_returns, above=-1)
        if cash.shape not in ((), stock.shape):
            raise InputError(
                f"cash_returns must be one number or have the shape of stock_returns, "
                f"{stock.shape}, got {cash.shape}"
            )
        frequency = checks.integer("steps_per_year", steps_per_year, 1, limits.MAX_STEPS_PER_YEAR)
        assign(
            self,
            stock_returns=stock,
            cash_returns=cash if cash.ndim else float(cash),
            steps_per_year=frequency,
            **given,
        )
        if any(value is None for value in given.values()):
            estimates = _estimate_moments(stock, cash, frequency)
            assign(self, **{name: estimates[name] for name in given if given[name] is None})
        try:
            store_checked(self)
        except InputError as error:
            raise InputError(
                f"{error}; mu, r and sigma are estimated from the returns unless given, so check "
                f"that these are simple returns, as fractions, {frequency} a year",
                option=error.option,
            ) from None
        for name, limit in _PLAUSIBLE.items():
            if given[name] is None and abs(getattr(self, name)) > limit:
                warnings.warn(
                    f"the returns imply {name} = {getattr(self, name):.0%} a year. Stock and cash "
                    f"returns are each over one step, of which there are {frequency} a year; if "
                    f"that is right, give {name} to confirm it",
                    EstimateWarning,
                    stacklevel=3,
                )


@cash_earns_r.register
def _cash_earns_r(market: GivenReturns) -> bool:
    cash, at_r = market.cash_returns, math.expm1(market.r / market.steps_per_year)
    return isinstance(cash, float) and math.isclose(cash, at_r, rel_tol=1e-14)


def _estimate_moments(stock: FloatArray, cash: FloatArray, frequency: int) -> dict[str, float]:
    """The Black-Scholes market whose log returns have the same mean and variance."""
    log_returns = np.log1p(stock)
    variance = float(log_returns.var(ddof=1)) * frequency if np.ptp(stock) else 0.0
    return {
        "mu": float(log_returns.mean()) * frequency + variance / 2,
        "r": float(np.log1p(cash).mean()) * frequency,
        "sigma": math.sqrt(variance),
    }


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Scenarios(GivenReturns):
    """Simple returns from any generator, one row a scenario and one column a step.

    Parameters
    ----------
    stock_returns : array_like
        Simple returns as fractions, of shape (scenarios, steps).
    cash_returns : float or array_like
        The simple return on cash over one step: a constant, or an array of the same shape.
    steps_per_year : int, optional
        It may be left out for an annual set of up to 150 years.
    mu, r, sigma : float, optional
        What the indexation rule, the life cycle and the entry accounts assume. They are estimated
        from the returns unless given, and never change the returns.
    sources : tuple of Source, optional
        Where the returns came from, for reports.
    """

    stock_returns: FloatArray
    cash_returns: FloatArray | float
    steps_per_year: int
    mu: float = field(metadata=MU.metadata)
    r: float = field(metadata=R.metadata)
    sigma: float = field(metadata=SIGMA.metadata)

    def __init__(
        self,
        stock_returns: ArrayLike,
        cash_returns: ArrayLike,
        steps_per_year: int | None = None,
        mu: float | None = None,
        r: float | None = None,
        sigma: float | None = None,
        *,
        sources: tuple[Source, ...] = (),
    ) -> None:
        assign(self, sources=sources)
        stock = checks.array("stock_returns", stock_returns, above=-1)
        if stock.ndim != 2:
            raise InputError(f"stock_returns must have shape (scenarios, steps), got {stock.shape}")
        if steps_per_year is None and stock.shape[1] > _LONGEST_ANNUAL_SET:
            raise InputError(
                f"steps_per_year must be given for scenarios of {stock.shape[1]:,} steps: "
                f"12 if they are monthly, 1 if annual"
            )
        frequency = 1 if steps_per_year is None else steps_per_year
        self._take(stock, cash_returns, frequency, mu=mu, r=r, sigma=sigma)


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Bootstrap(GivenReturns):
    """Paths pieced together from random stretches of one history, each `block_years` long.

    Stock and cash returns are drawn together. A stretch that passes the history's end goes on at
    its start, so every period is equally likely.

    Parameters
    ----------
    stock_returns : array_like
        One history of simple returns, as fractions.
    cash_returns : float or array_like
        The simple return on cash over one step: a constant, or a history of the same length.
    steps_per_year : int, default 12
        The frequency of the history.
    block_years : float, default 5
        The length of a stretch.
    mu, r, sigma, sources
        As for `Scenarios`.
    """

    stock_returns: FloatArray
    cash_returns: FloatArray | float
    steps_per_year: int
    block_years: float
    mu: float = field(metadata=MU.metadata)
    r: float = field(metadata=R.metadata)
    sigma: float = field(metadata=SIGMA.metadata)

    def __init__(
        self,
        stock_returns: ArrayLike,
        cash_returns: ArrayLike,
        steps_per_year: int = 12,
        block_years: float = 5,
        mu: float | None = None,
        r: float | None = None,
        sigma: float | None = None,
        *,
        sources: tuple[Source, ...] = (),
    ) -> None:
        assign(self, sources=sources)
        stock = checks.array("stock_returns", stock_returns, above=-1)
        if stock.ndim != 1:
            raise InputError(
                f"stock_returns must be one history, shape (steps,), got {stock.shape}"
            )
        self._take(stock, cash_returns, steps_per_year, mu=mu, r=r, sigma=sigma)
        years = checks.number(
            "block_years",
            block_years,
            minimum=1 / self.steps_per_year,
            maximum=stock.size / self.steps_per_year,
            hint="; a block is at least one step and at most the whole history",
        )
        assign(self, block_years=years)

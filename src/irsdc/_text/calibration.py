"""The wording of a calibration."""

from .._io.histories.calibration import Calibration
from .blocks import Block, Verbatim


def headline(fit: Calibration) -> str:
    moments = f"mu={fit.market.mu:.4f}, r={fit.market.r:.4f}, sigma={fit.market.sigma:.4f}"
    return f"Calibration({moments}, {fit.start} to {fit.end})"


def summary(fit: Calibration) -> list[Block]:
    lines = [
        f"Calibration to {len(fit.stock_returns):,} returns, {fit.steps_per_year} a year, "
        f"{fit.start} to {fit.end}",
        f"  mu     {fit.market.mu:7.4f}  (standard error {fit.mu_standard_error:.4f})",
        f"  r      {fit.market.r:7.4f}  (standard error {fit.r_standard_error:.4f})",
        f"  sigma  {fit.market.sigma:7.4f}  (standard error {fit.sigma_standard_error:.4f})",
        f"Sharpe ratio {fit.sharpe_ratio:.4f} for the model's drift, "
        f"{fit.paper_sharpe_ratio:.4f} in the paper's convention (mean log return)",
        f"Stock: {fit.prices}; dividend yield of {fit.dividend_yield:.2%} added",
        f"Cash: {fit.rates or 'a constant rate'}",
        *(f"Note: {note}" for note in fit.notes),
    ]
    return [Verbatim("\n".join(lines))]

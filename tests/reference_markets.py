"""The markets of docs/markets.md and the sampling of docs/sampling.md, in plain NumPy.

Arrays have shape (steps, paths). `normal(stream, count)` gives a stream's standard normals.
"""

import numpy as np
from reference import philox
from scipy import linalg, stats


def words(seed, stream, paths, count, spare=0):
    index, path = np.meshgrid(np.arange((count + 3) // 4), paths, indexing="ij")
    counter = (index.astype(np.uint64), stream, path.astype(np.uint64), spare)
    rows = np.stack(philox(counter, (seed % 2**32, seed >> 32)), axis=1)
    return rows.reshape(-1, len(paths))[:count]


def uniforms(seed, stream, paths, count):
    return (words(seed, stream, paths, count) + 0.5) / 2**32


def jump_diffusion(market, normal, uniform, steps, dt):
    rate, mean, sigma = market.jump_rate, market.jump_mean, market.jump_sigma
    variance = market.sigma**2 - rate * (mean**2 + sigma**2)
    drift = market.mu - variance / 2 - rate * np.expm1(mean + sigma**2 / 2)
    counts = np.searchsorted(stats.poisson.cdf(np.arange(500), rate * dt), uniform(2, steps))
    jumps = counts * mean + np.sqrt(counts) * sigma * normal(3, steps)
    stock = np.expm1(drift * dt + np.sqrt(variance * dt) * normal(0, steps) + jumps)
    return stock, np.expm1(market.r * dt), None


def vasicek(market, normal, uniform, steps, dt):
    persistence, correlation = np.exp(-market.reversion * dt), market.correlation
    deviation = market.rate_sigma * np.sqrt((1 - persistence**2) / (2 * market.reversion))
    shocks = correlation * normal(0, steps) + np.sqrt(1 - correlation**2) * normal(4, steps)
    rate = np.full_like(shocks, market.r if market.initial_rate is None else market.initial_rate)
    for step in range(1, steps):
        rate[step] = market.r + persistence * (rate[step - 1] - market.r)
        rate[step] += deviation * shocks[step - 1]
    return jump_diffusion(market, normal, uniform, steps, dt)[0], np.expm1(rate * dt), rate


def bootstrap(market, normal, uniform, steps, dt):
    periods = len(market.stock_returns)
    stretch, offset = np.divmod(np.arange(steps), round(market.block_years / dt))
    drawn = ((uniform(5, steps) * periods).astype(int)[stretch] + offset[:, None]) % periods
    return market.stock_returns[drawn], np.broadcast_to(market.cash_returns, periods)[drawn], None


def scrambled(points, keys):
    """Uniforms from unscrambled `points`, with four rows of random `keys` for each coordinate."""

    def mirrored(values):
        return sum((values >> bit & 1) << (31 - bit) for bit in range(32))

    mask = 2**32 - 1
    first, second, third, fourth = keys.reshape(len(points), 4, -1).swapaxes(0, 1)
    x = (mirrored((points * 2**32).astype(np.uint64)) + first) & mask
    x ^= x * (2 * second & mask) & mask
    x = x * (third | 1) & mask
    x ^= x * (2 * fourth & mask) & mask
    x ^= x * (second >> 16 << 1) & mask
    return (mirrored(x) + 0.5) / 2**32


def yearly_shocks(normals, basis):
    """A span's years, from the amplitudes of its waves and then three contrasts a period."""
    waves, contrasts = basis @ normals[:32], normals[32:].reshape(32, 3, -1)
    parts = np.concatenate([waves[:, None], contrasts], axis=1)
    return (linalg.hadamard(4)[:, [0, 2, 3, 1]] / 2 @ parts).reshape(128, -1)

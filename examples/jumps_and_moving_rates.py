"""The paper's open question: does risk sharing still pay under jumps and moving rates?

All four markets have M2's drift, long-run rate and total volatility. In each, the fund's best safe
policy is found and set against saving alone.
"""

import argparse
import warnings

import numpy as np

import irsdc

# At gamma = 10 a few paths decide the figures of these two benchmarks, which are not shown here.
warnings.filterwarnings("ignore", r".*affects: pure DC(, life cycle)?\. ", irsdc.EstimateWarning)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--paths", type=int, default=10_000)
parser.add_argument("--evaluations", type=int, default=100)
arguments = parser.parse_args()

m2 = {"mu": 0.065, "r": 0.01, "sigma": 0.25}
crashes = {"jump_rate": 0.3, "jump_mean": -0.25, "jump_sigma": 0.1}
rates = {"reversion": 0.15, "rate_sigma": 0.01, "correlation": -0.2}
markets = {
    "Black-Scholes": irsdc.BlackScholes(**m2),
    "jumps": irsdc.JumpDiffusion(**m2, **crashes),
    "moving rates": irsdc.Vasicek(**m2, **rates),
    "both": irsdc.Vasicek(**m2, **rates, **crashes),
}

print("Mean gain in % over the life cycle without borrowing, at gamma = 10")
print(f"{'market':14}{'pi':>7}{'theta':>7}{'gen. 1-40':>11}{'gen. 41-80':>12}{'ruin':>8}")
for name, market in markets.items():
    comparison = irsdc.compare(
        market,
        gamma=10,
        solvency=irsdc.Solvency(floor=0.5, probability=0.01),
        no_borrowing=True,
        paths=arguments.paths,
        evaluations=arguments.evaluations,
    )
    early, late = map(np.mean, np.split(comparison.gains["no_borrowing"], 2))
    policy, ruin = comparison.policy, comparison.welfare.ruin_probability
    print(f"{name:14}{policy.pi:7.3f}{policy.theta:7.3f}{early:+11.2f}{late:+12.2f}{ruin:8.2%}")

"""What a rule of one's own costs: an `Objective` call's time, over the built-in corridor's."""

import statistics

import workloads
from ledgers import TURNS, timed

import irsdc

CORRIDOR = irsdc.Corridor(0.4, 0.8, 1.2, 3)
# Each rule, and the most that it may cost with pensions.
CORRIDOR_RULE = irsdc.Rule(
    "adjustment = exp(increase) * (F / clip(F, lower, upper)) ** (1 / spread)",
    parameters={"lower": (0.5, 1), "upper": (1, 2), "spread": (1, 30)},
)
SMOOTH_RULE = irsdc.Rule(
    """
    average = 0.8 * average + 0.2 * F
    adjustment = exp(increase) * (1 + k * tanh(s * (average - 1)))
    stock = pi * (1 - retired_share / 2)
    """,
    parameters={"k": (0, 0.2), "s": (1, 10)},
    memory={"average": 1},
)
RULES = {
    "corridor": (CORRIDOR_RULE(0.4, lower=0.8, upper=1.2, spread=3), 1.5),
    "smooth": (SMOOTH_RULE(0.4, k=0.05, s=3), 2.0),
}
PLANS = {"pensions": workloads.PENSIONS, "lump sum": irsdc.Plan()}

if __name__ == "__main__":
    too_slow = False
    print(f"{'':20}{'built-in, ms':>14}{'rule, ms':>10}{'ratio':>8}")
    for payout, plan in PLANS.items():
        for name, (rule, most) in RULES.items():
            calls = [
                workloads.objective(workloads.PENSION_MARKET, design, plan=plan)(1)
                for design in (CORRIDOR, rule)
            ]
            turns = [[1e3 * timed(call)[0] for call in calls] for _ in range(TURNS)]
            built_in, written = map(statistics.median, zip(*turns, strict=True))
            ratio = statistics.median(second / first for first, second in turns)
            too_slow |= payout == "pensions" and ratio > most
            print(f"{payout:10}{name:10}{built_in:14.1f}{written:10.1f}{ratio:8.2f}")
    raise SystemExit(too_slow)

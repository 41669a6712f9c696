"""The three designs, each at its best, side by side in one market, with pensions for life."""

import argparse

import matplotlib.pyplot as plt

import irsdc

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--paths", type=int, default=10_000)
parser.add_argument("--evaluations", type=int, default=40)

market = irsdc.BlackScholes(mu=0.07, r=0.03, sigma=0.17)
plan = irsdc.Plan(
    pay=irsdc.Pay(contribution_rate=0.15, growth=0.03), inflation=0.02, pension=irsdc.Pension()
)
# Every design faces the same limit: at most 1% of paths may sink to a funding ratio of 0.5.
options = {"plan": plan, "gamma": 5, "solvency": irsdc.Solvency(0.5, 0.01), "steps_per_year": 1}
options |= vars(parser.parse_args())
searched = {
    "indexation": ["pi", "theta"],
    "corridor": ["pi", "lower", "upper"],
    "sustainable-increase": ["pi", "floor", "cap"],
}
optima = {
    name: irsdc.optimize(market, design=name, search=parameters, **options)
    for name, parameters in searched.items()
}
funds = {name: irsdc.simulate_fund(best) for name, best in optima.items()}
risks = {name: irsdc.risk(fund) for name, fund in funds.items()}
# A policy looks a little too good on the paths that it was chosen on, so these are fresh ones.
worth = {name: best.validation.equivalent_benefit for name, best in optima.items()}

for name, best in optima.items():
    values = ", ".join(f"{key} {getattr(best.policy, key):.3g}" for key in searched[name])
    print(f"{name}: {values}")
print(
    f"\n{'':22}{'benefit':>8}{'replacement rate':>22}{'cut in 20 years':>17}{'mean cut':>10}"
    f"{'below inflation':>17}"
)
for name, fund in funds.items():
    low, median, high = fund.first_pension_table().filter(like="replacement_rate").loc[41]
    rates, risk = f"{median:.0%} ({low:.0%} to {high:.0%})", risks[name]
    print(
        f"{name:22}{worth[name]:8.2f}{rates:>22}"
        f"{risk.cut_probability_within(20):17.0%}{risk.mean_cut_depth:10.1%}"
        f"{risk.below_inflation_probability_within(20):17.0%}"
    )
first, last = max(worth, key=worth.get), min(worth, key=worth.get)
steadiest = min(risks, key=lambda name: risks[name].cut_probability_within(20))
print(f"\nMost welfare: {first}, {worth[first] / worth[last] - 1:.0%} more than {last}.")
print(f"Least likely to cut within 20 years: {steadiest}.")

figure, panels = plt.subplots(1, 3, figsize=(12, 4), layout="constrained")
for ax, (name, fund) in zip(panels, funds.items(), strict=True):
    irsdc.plots.pension_fan(fund, ax=ax)
    ax.set_title(f"{name}\n{ax.get_title()}".strip())  # A title may warn of ruin.
top = max(ax.get_ylim()[1] for ax in panels)
plt.setp(panels, ylim=(0, top))
figure.savefig("three-designs.png", dpi=100)

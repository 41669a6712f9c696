"""Who gains from the best policy in M2, with and without a solvency floor: the README's figure."""

import argparse
import warnings

import matplotlib.pyplot as plt

import irsdc

# At gamma = 10 a few paths decide the figures of pure DC, which is not shown here.
warnings.filterwarnings("ignore", ".*this affects: pure DC\\. ", irsdc.EstimateWarning)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--paths", type=int, default=10_000)
parser.add_argument("--evaluations", type=int, default=100)
options = {"gamma": 10, **vars(parser.parse_args())}

rules = {"no path ruined": irsdc.Solvency(), "floor 0.5 at 1%": irsdc.Solvency(0.5, 0.01)}
comparisons = {name: irsdc.compare("M2", solvency=rule, **options) for name, rule in rules.items()}
funds = {
    name: irsdc.simulate_fund("M2", comparison.policy, gamma=10, paths=options["paths"])
    for name, comparison in comparisons.items()
}

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
irsdc.plots.certainty_equivalents(comparisons, plans=["life_cycle"], ax=left)
irsdc.plots.funding_ratio(funds, ax=right)
left.set_title("What each generation's benefit is worth")
right.set_title("What the fund goes through")
figure.savefig("who-gains.png", dpi=100)
for name, comparison in comparisons.items():
    print(f"{name}: {comparison.optimum!r}")

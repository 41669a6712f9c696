"""The figures that Chen, Kanagawa and Zhang print. Nothing in the model is tuned to them."""

from .._inputs.designs.indexation import Policy

GAMMAS = (3, 5, 10)

# Table 1, by country and period.
SHARPE_RATIOS = {
    ("United States", "1992-2021"): 0.2827,
    ("Germany", "1992-2021"): 0.2114,
    ("China", "2003-2021"): 0.0631,
    ("United States", "2003-2010"): 0.0798,
    ("Germany", "2003-2010"): 0.3122,
    ("China", "2003-2010"): 0.0485,
}

# Table 2, by market and gamma.
POLICIES = {
    ("M1", 3): Policy(0.832, 1),
    ("M1", 5): Policy(0.519, 1),
    ("M1", 10): Policy(0.267, 1),
    ("M2", 3): Policy(0.479, 0.0651),
    ("M2", 5): Policy(0.334, 0.0535),
    ("M2", 10): Policy(0.124, 0.0237),
    ("M3", 3): Policy(0.131, 0.0835),
    ("M3", 5): Policy(0.06, 0.072),
    ("M3", 10): Policy(0.0544, 0.0000493),
}
MERTON_SHARES = dict(
    zip(POLICIES, (0.667, 0.4, 0.2, 0.293, 0.176, 0.088, 0.073, 0.044, 0.022), strict=True)
)

# Table 3.
ROUGHNESS = {
    "fund": dict(
        zip(POLICIES, (0.937, 0.944, 0.959, 0.993, 0.996, 1.0, 0.991, 0.998, 1.0), strict=True)
    ),
    "dc": dict(
        zip(POLICIES, (0.732, 0.739, 0.754, 0.731, 0.735, 0.752, 0.737, 0.751, 0.753), strict=True)
    ),
}

# Of generations 41 to 80 at gamma = 10, how many do better in the fund than in the life cycle.
GENERATIONS_AHEAD = {"M1": 0, "M2": 40, "M3": 40}

# The appendix, at gamma = 10.
LINKED_POLICIES = {"M1": Policy(0.2711, 0.9995, 0.0118), "M3": Policy(0.0304, 0.0001, 0.0669)}
POPULATION_POLICIES = {"M1": Policy(0.2677, 0.9999), "M3": Policy(0.0356, 0.0023)}

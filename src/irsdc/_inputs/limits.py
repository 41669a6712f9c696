"""The largest runs accepted: far above real use, and low enough to keep a run interruptible."""

MAX_PATHS = 100_000_000  # with their validation, paths must be numbered under 2**32
MAX_HORIZON = 10_000
MAX_GENERATIONS = 1_000
MAX_STEPS_PER_YEAR = 10_000
MAX_STEPS = 1_000_000  # horizon × steps_per_year
MAX_THREADS = 1_024
MAX_SEED = 2**64 - 1
MAX_AGE = 150
# Of pay growth, inflation, increases and discount rates. It catches a percentage typed as such.
MAX_PLAN_RATE = 0.25
MAX_LOG_PAY_GROWTH = 400  # growth × years, so that pay stays finite
# Savers whose share depends on age step every account separately.
MAX_ACCOUNT_STEPS = 10_000_000  # horizon × steps_per_year × generations
MAX_SWEEP_SETTINGS = 1_000_000
# Of money, headcounts and ratios, so that products of a few of them stay finite.
MAX_AMOUNT = 1e20
# Of a rule of one's own. Python's parser is recursive, so these also protect its stack.
MAX_RULE_CHARACTERS = 20_000
MAX_FORMULA_SYMBOLS = 500
MAX_RULE_NESTING = 60
MAX_RULE_NAMES = 50  # in its parameters, and in its memory
MAX_SEARCHED_PARAMETERS = 6

# The public interface. __init__.py reads this list, and imports each name on first use.

from . import plots
from ._analysis.entry_threshold import EntryThreshold, entry_threshold
from ._analysis.finances import Finances, finances
from ._analysis.long_run import LongRun, long_run
from ._analysis.monthly import MonthlyPaths, monthly_paths
from ._analysis.risk import Risk, representative_scenarios, risk
from ._analysis.roughness import roughness
from ._analysis.theory import BenefitTerms, benefit_terms, log_ratio_moments
from ._analysis.transfers import Transfers, transfers
from ._engine.kernel import kernel_name
from ._errors import (
    EstimateWarning,
    InputError,
    NoFairPolicyError,
    NoSolventPolicyError,
    SweepWarning,
)
from ._inputs.constraints import CutLimit, Fairness, Solvency
from ._inputs.designs.corridor import Corridor
from ._inputs.designs.design import Design
from ._inputs.designs.indexation import Policy
from ._inputs.designs.rule import Rule, RulePolicy
from ._inputs.designs.sustainable_increase import SustainableIncrease
from ._inputs.glide_path import GlidePath
from ._inputs.markets.black_scholes import MARKETS, BlackScholes
from ._inputs.markets.given_returns import Bootstrap, Scenarios
from ._inputs.markets.jump_diffusion import JumpDiffusion
from ._inputs.markets.market import Market
from ._inputs.markets.vasicek import Vasicek
from ._inputs.membership.closure import Closure
from ._inputs.membership.life_table import LifeTable
from ._inputs.membership.members import Membership
from ._inputs.membership.pay import Pay
from ._inputs.membership.pension import Pension
from ._inputs.membership.plan import Plan
from ._inputs.membership.population import Population
from ._inputs.setting import Setting
from ._inputs.source import Source
from ._inputs.surprise import Surprise
from ._io.histories.calibrate import calibrate
from ._io.histories.calibration import Calibration, SeriesReading
from ._io.life_tables.read import read_life_table
from ._io.members.read import read_membership
from ._io.populations.read import read_population
from ._io.results.saved import load, save
from ._io.scenarios.read import read_scenarios
from ._io.study_files.study import Study, read_study
from ._paper.reproduce import reproduce
from ._plots.explore import explore
from ._report.report import report
from ._search.frontier import Frontier, frontier
from ._search.optimize import optimize
from ._search.optimum import Optimum
from ._search.trials import Evaluation
from ._search.validation import Validation
from ._simulation.fairness import FairnessCheck
from ._simulation.objective import Objective
from ._simulation.outcomes import FundResult, SaverResult
from ._simulation.simulate import (
    draw_shocks,
    simulate_dc,
    simulate_fund,
    simulate_glide_path,
    simulate_life_cycle,
)
from ._simulation.solvency import CutCheck, SolvencyCheck
from ._simulation.stresses import StressCheck
from ._simulation.welfare import Welfare
from ._studies.compare import compare
from ._studies.comparison import Comparison
from ._studies.sweep import sweep
from ._version import __version__

__all__ = [
    "MARKETS",
    "BenefitTerms",
    "BlackScholes",
    "Bootstrap",
    "Calibration",
    "Closure",
    "Comparison",
    "Corridor",
    "CutCheck",
    "CutLimit",
    "Design",
    "EntryThreshold",
    "EstimateWarning",
    "Evaluation",
    "Fairness",
    "FairnessCheck",
    "Finances",
    "Frontier",
    "FundResult",
    "GlidePath",
    "InputError",
    "JumpDiffusion",
    "LifeTable",
    "LongRun",
    "Market",
    "Membership",
    "MonthlyPaths",
    "NoFairPolicyError",
    "NoSolventPolicyError",
    "Objective",
    "Optimum",
    "Pay",
    "Pension",
    "Plan",
    "Policy",
    "Population",
    "Risk",
    "Rule",
    "RulePolicy",
    "SaverResult",
    "Scenarios",
    "SeriesReading",
    "Setting",
    "Solvency",
    "SolvencyCheck",
    "Source",
    "StressCheck",
    "Study",
    "Surprise",
    "SustainableIncrease",
    "SweepWarning",
    "Transfers",
    "Validation",
    "Vasicek",
    "Welfare",
    "__version__",
    "benefit_terms",
    "calibrate",
    "compare",
    "draw_shocks",
    "entry_threshold",
    "explore",
    "finances",
    "frontier",
    "kernel_name",
    "load",
    "log_ratio_moments",
    "long_run",
    "monthly_paths",
    "optimize",
    "plots",
    "read_life_table",
    "read_membership",
    "read_population",
    "read_scenarios",
    "read_study",
    "report",
    "representative_scenarios",
    "reproduce",
    "risk",
    "roughness",
    "save",
    "simulate_dc",
    "simulate_fund",
    "simulate_glide_path",
    "simulate_life_cycle",
    "sweep",
    "transfers",
]

"""Simulate and optimise a collective defined-contribution fund with intergenerational risk sharing.

The model is that of Chen, Kanagawa and Zhang, "Intergenerational Risk Sharing in a Defined
Contribution Pension System: Analysis with Bayesian Optimization".
"""

from ._engine.kernel import kernel_name
from ._errors import EstimateWarning, InputError, NoSolventPolicyError
from ._inputs.jump_diffusion import JumpDiffusion
from ._inputs.markets import MARKETS, BlackScholes, Market
from ._inputs.plan import Plan
from ._inputs.policy import Policy, Solvency
from ._inputs.population import Population
from ._inputs.savers import GlidePath
from ._inputs.scenarios import Bootstrap, Scenarios
from ._inputs.setting import Setting
from ._inputs.vasicek import Vasicek
from ._simulation.objective import Objective
from ._simulation.outcomes import FundResult, SaverResult
from ._simulation.simulate import (
    draw_shocks,
    simulate_dc,
    simulate_fund,
    simulate_glide_path,
    simulate_life_cycle,
)
from ._simulation.welfare import Welfare
from ._version import __version__

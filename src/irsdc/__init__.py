"""Simulate and optimise a collective defined-contribution fund with intergenerational risk sharing.

The model is that of Chen, Kanagawa and Zhang, "Intergenerational Risk Sharing in a Defined
Contribution Pension System: Analysis with Bayesian Optimization".
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

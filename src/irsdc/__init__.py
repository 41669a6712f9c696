"""Simulate and optimise a collective defined-contribution fund with intergenerational risk sharing.

The model is that of Chen, Kanagawa and Zhang, "Intergenerational Risk Sharing in a Defined
Contribution Pension System: Analysis with Bayesian Optimization".
"""

import sys as _sys

import lazy_loader as _lazy_loader

from . import _moved

_sys.meta_path.insert(0, _moved.ReleasedPathFinder())
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

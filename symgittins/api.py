"""The public names. Every family of processes, laws and rules is public too, under the name of its class."""

from symgittins.bandit.bandit import Bandit
from symgittins.errors import InputError, InputWarning, PrecisionError, SymgittinsError
from symgittins.expressions.special_functions import ParabolicCylinderD
from symgittins.fluctuation.diffusion_functions import diffusion_functions
from symgittins.fluctuation.expectations.best.levels import BestLevels, best_levels
from symgittins.fluctuation.expectations.expectation import expectation
from symgittins.fluctuation.laplace_exponent import laplace_exponent, negative_roots, right_inverse
from symgittins.fluctuation.risk.dividends import dividends, optimal_barrier
from symgittins.fluctuation.risk.exit_problems import exit_transform
from symgittins.fluctuation.risk.resolvent import resolvent
from symgittins.fluctuation.risk.ruin import adjustment_coefficient, ruin_probability
from symgittins.fluctuation.scale_functions import scale_function
from symgittins.formula import Formula
from symgittins.gittins.index import gittins_index, index_measure
from symgittins.gittins.passage_time import passage_time
from symgittins.models.arm import Arm
from symgittins.verify.check import check
from symgittins.verify.paper import verify_paper
from symgittins.verify.second_opinion import second_opinion
from symgittins.verify.simplify import simplify
from symgittins.verify.verdict import Verdict

__all__ = [
    "Arm",
    "Bandit",
    "BestLevels",
    "Formula",
    "InputError",
    "InputWarning",
    "ParabolicCylinderD",
    "PrecisionError",
    "SymgittinsError",
    "Verdict",
    "adjustment_coefficient",
    "best_levels",
    "check",
    "diffusion_functions",
    "dividends",
    "exit_transform",
    "expectation",
    "gittins_index",
    "index_measure",
    "laplace_exponent",
    "negative_roots",
    "optimal_barrier",
    "passage_time",
    "resolvent",
    "right_inverse",
    "ruin_probability",
    "scale_function",
    "second_opinion",
    "simplify",
    "verify_paper",
]

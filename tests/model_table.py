"""One formula for each kind of route, with its parameters as symbols, and a point at which it has a value."""

from typing import NamedTuple

import symgittins as sg

NUMBERS = {
    "sigma": "3/2",
    "b": 2,
    "a": -1,
    "gamma": 1,
    "mu": "1/10",
    "ell": 2,
    "r": 3,
    "q": "1/2",
    "lambda": "3/4",
    "d": "1/4",
}


class Row(NamedTuple):
    text: str
    is_closed: bool = True

    def formula(self):
        if self.text.startswith("W "):
            return sg.scale_function(self.text[2:])
        return sg.gittins_index(f"Arm({self.text})")

    def numbers(self):
        return {symbol.name: NUMBERS[symbol.name] for symbol in self.formula().free_symbols}


TABLE = [
    Row("BM(sigma), max(x - b, 0)"),
    Row("BM(sigma), atan(x) + Heaviside(x - 1)"),
    Row("SNLP(mu, sigma, ell, r), sigmoid, Erlang(2, lambda)"),
    Row("JumpDiffusion(mu, sigma, up=(1, Erlang(3, r)), down=(ell, Exp(2))), softplus"),
    Row("TemperedStable(1, 2, 3/2, mu)"),
    Row("RBM(a, sigma), sigmoid"),
    Row("RSNLP(a, mu, sigma, ell, r)"),
    Row("Reflected(BM(sigma), lower=a, upper=b)"),
    Row("Reflected(SNLP(mu, sigma, ell, r), lower=a, upper=b)"),
    Row("Refracted(BM(sigma), level=b, delta=d)"),
    Row("OU(gamma), sigmoid"),
    Row("CIR(1, 2, sigma)"),
    Row("GBM(mu, sigma)"),
    Row("SNLP(mu, sigma, ell, r), x, Exp(lambda), running=True"),
    Row("W SNLP(mu, sigma, ell, r)"),
    Row("W JumpDiffusion(2, sigma, down=(1, Erlang(3, r)))"),
    Row("W Stable(3/2)"),
    Row("W GammaProcess(1, sigma, 2, 3)", is_closed=False),
    Row("Merton(mu, sigma, 1, 0, 1), exp(x/4), Gamma(3/2, 2)", is_closed=False),
    Row("Diffusion(-tanh(x), sigma)", is_closed=False),
]

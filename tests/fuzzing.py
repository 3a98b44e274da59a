"""Seeded claims from the whole language of `check`. Each one that is proved goes to the refuter, with fresh processes.

Most right sides are what the prover itself finds in one case, with the label and the needs of that case thrown away.
So the claims are true in general and false at an edge, which is how a lost condition shows.
"""

import random
import re
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.printing import text_of
from symgittins.numerics.precision import exclusive
from symgittins.verify.calls import Call
from symgittins.verify.identity import Identity
from symgittins.verify.proof import FAILURES, prove, works
from symgittins.verify.refutation.comparison import INFINITE
from symgittins.verify.refutation.evidence import DOUBTFUL, MISLEADING
from symgittins.verify.refutation.search import Search
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, REFUTED

EVERY = "SpectrallyNegative"
NAMED = ("SNLP(c, 0, 2, 1)", "BM(1, mu=m)", "SNLP(1, 1, 2, 2)", "SNLP(1, 0, 3, 2)", "SNLP(3, 1, 2, 2)", "BM(1)")
ON_SYMBOLS = (
    *("x real", "x >= 0", "a >= 0", "a real", "a <= x", "x < a", "a > 1", "a < 1", "a != 1", "a = x", "m real"),
    *("q >= 0", "q = 0", "p >= q", "p > q", "p = q", "p != q", "theta >= 0", "theta real", "theta >= Phi(q)"),
    *("theta > Phi(q)", "a < Phi(q)", "psi(theta) = q", "c <= 2"),
)
ON_THE_PROCESS = (
    *("psi'(0) > 0", "psi'(0) < 0", "psi'(0) = 0", "psi'(0) >= 0", "W(0) = 0", "W(0) > 0", "Phi(0) > 0"),
    *("psi'(0) is finite", "psi''(0) is finite", "W' is continuous"),
)


class Grammar:
    def __init__(self, seed):
        self.one_of = random.Random(seed).choice

    def scale(self, *places, level=None):
        level, place = level or self.one_of(["q", "q", "p", "q + p", "0"]), self.one_of(places)
        shapes = ["W({}, {})"] * 4 + ["Z({}, {})", "W'({}, {})", "Wbar({}, {})", "Z({}, {}, Phi(p))", "Zbar({}, {})"]
        shapes += ["W({}, {}, drift=1)", "W({}, {}, tilt=1)", "Z({}, {}, theta)"]
        return self.one_of(shapes).format(level, place)

    def coefficient(self):
        """It may vanish, for some values or for some processes."""
        of_symbols = ["a", "(a - 1)", "(p - q)", "(x - a)", "(theta - Phi(q))", "(psi(theta) - q)", "1", "q"]
        return self.one_of([*of_symbols, "W(q, 0)", "Phi(0)", "psi'(0)", "(Phi(1) - 1)"])

    def function(self, u):
        shapes = ["log({})", "sqrt({})", "({})^(1 - a)", "({})^a", "coth({})", "exp({})", "1/({})", "Abs({})"]
        shapes += ["max({}, 1)", "sign({})", "tanh({})", "gamma({})", "besseli(1/2, {})", "acosh({})", "({})^2"]
        return self.one_of([*shapes, "Piecewise((1, {} > 0), (0, True))", "{}", "{}"]).format(u)

    def integral(self):
        weight = self.one_of(["1", "1", "y", "exp(-p*y)", "exp(-Phi(q)*y)", "exp(-theta*y)"])
        ends = self.one_of(["0, x", "0, x", "0, a", "a, x"])
        product = f"{self.scale('x - y', 'a - y', 'x + y')}*{self.scale('y', 'y + a', 'y - a')}"
        rate = self.one_of(["Phi(2*q + 2*p + 9)", "theta", "Phi(q + p)"])
        return self.one_of(
            [
                f"Integral({weight}*{self.scale('y', 'x - y', 'y - a', 'x + y', 'a*y')}, (y, {ends}))",
                f"Integral({weight}*{product}, (y, {ends}))",
                f"Integral(exp(-{rate}*y)*{self.scale('y', 'x - y', 'x + y', 'y - a')}, (y, 0, oo))",
                f"Integral(y^({self.one_of(['a - 1', 'a - 2', '-a', '1/2'])}), (y, {self.one_of([ends, 'x, oo'])}))",
                f"Integral(Integral(exp(-{self.coefficient()}*u - y), (u, 0, {self.one_of(['y', 'oo'])})), (y, 0, x))",
            ]
        )

    def derivative(self):
        state = self.scale("x", "x - a", "a - x", "a*x")
        body = self.one_of([state, self.function(state), f"{state}*{self.scale('x', 'a')}", self.integral()])
        return self.one_of(
            [f"diff({body}, {self.one_of('xxxqa')})", f"diff({state}, x, 2)", f"diff({self.root('q')}, q)"]
        )

    def root(self, level):
        return self.one_of(["Phi({})", "psi({})", "Phi'({})", "psi'({})", "psi''({})", "Phi''({})"]).format(level)

    def limit_at_a_point(self):
        small = self.one_of(["t", self.scale("t", "2*t"), self.root("t"), f"(t + {self.coefficient()})"])
        other = self.one_of(["t", "t", "sqrt(t)", "t^2", "1", self.scale("t"), self.root("t")])
        ruin = f"Z(t, x) - t/Phi(t)*{self.scale('x', level='t')}"
        point, side = self.one_of(["x", "a", "0"]), self.one_of(["", ', "-"'])
        return self.one_of(
            [
                f"limit({other}*{self.function(small)}, t, 0)",
                f"limit({other}/({small}), t, 0)",
                f"limit({self.function(small)} - {self.function(small.replace('2*t', '3*t'))}, t, 0)",
                f"limit({self.function(self.scale('t', 't - a', 'x - t'))}, t, {point}{side})",
                f"limit(({self.scale('x', level='t')} - {self.scale('x', level='q')})/(t - q), t, q)",
                f"limit({self.one_of([ruin, 't/Phi(t)', self.scale('x', level='t')])}, t, 0)",
            ]
        )

    def limit_at_infinity(self):
        large, c = self.one_of([self.scale("t", "a*t + 1", "t + x"), "exp(t)", "t", "exp(a*t)"]), self.coefficient()
        return self.one_of(
            [
                f"limit({self.scale('x + t', 't - a', 'a*t + 1')}/W({self.one_of(['q', 'q + p'])}, t), t, oo)",
                f"limit(({c}*{large} + 1)/({c}*{large} + 2), t, oo)",
                f"limit(exp(-{self.one_of(['Phi(q)', 'theta', 'Phi(0)'])}*t)*{large}, t, oo)",
                f"limit({self.one_of(['Z', 'Zbar'])}(q, a*t + 1) - {self.scale('a*t + 1', level='q')}/Phi(q), t, oo)",
                f"limit({self.one_of(['Phi(t)/t', 't/psi(t)', 'Z(t, x, theta)/Z(t, x)', 'W(t, x)/Z(t, x)'])}, t, oo)",
                f"W({self.one_of(['0', 'q'])}, oo)",
            ]
        )

    def of_an_arm(self):
        reward = self.one_of(["x", "exp(a*x)", "exp(x)", "max(x, 0)"])
        return self.one_of(
            [f"Index({reward}, q, p, x)", "transform(q, p, 0, theta)", "atom(q, p, 0)", "density(q, p, 0, x)"]
        )

    def plain(self):
        def part():
            return self.one_of([self.scale("x", "a", "x - a", "0"), self.root(self.one_of(["q", "theta", "0"])), "x"])

        joined = f"{part()} {self.one_of('+-*/')} {part()}"
        return self.one_of([part(), joined, self.function(joined), f"Sum({self.scale('k*x')}, (k, 1, 2))"])

    def expression(self):
        limits = [self.limit_at_a_point] * 4 + [self.limit_at_infinity] * 2
        return self.one_of(
            [*limits, self.integral, self.integral, self.derivative, self.derivative, self.plain, self.of_an_arm]
        )()

    def conditions(self, text):
        """Only on symbols that occur."""
        words = set(re.findall(r"\w+", text)) | {"real", "Phi", "psi", "0", "1", "2"}
        fitting = [c for c in ON_SYMBOLS if set(re.findall(r"\w+", c)) <= words]
        pools = self.one_of([[], [fitting], [fitting], [fitting, fitting], [ON_THE_PROCESS], [fitting, ON_THE_PROCESS]])
        return tuple(dict.fromkeys(self.one_of(pool) for pool in pools if pool))

    def mutated(self, value):
        """A factor close to 1, the mass at 0 forgotten, or another level."""
        massless = Call.everywhere(value, lambda c: sp.S.Zero if c.name == "W" and c.arguments[1] == 0 else c)
        return self.one_of([value * (1 + sp.S(10) ** -6), massless, value.xreplace({sp.Symbol("q"): sp.Symbol("p")})])


def _trial(lhs, relation, rhs, process, where):
    options = {"where": where, "digits": 8, "points": 0, "relation": relation, "is_range": process == EVERY}
    return Trial(Identity("fuzz", "", lhs, rhs, (process,), **options), process)


def _generic_values(trial):
    for work in works(trial):
        with suppress(*FAILURES):
            if found := [work.written(c.value, c.facts) for c in work.cases(trial.lhs) if c.value is not None]:
                return found
    return []


def claim(seed):
    """The left side, the relation, the right side, the process and the conditions."""
    grammar = Grammar(seed)
    process = grammar.one_of([EVERY] * 10 + list(NAMED))
    lhs, relation = grammar.expression(), grammar.one_of(["="] * 12 + [">=", ">", "<=", "<"])
    if grammar.one_of(range(6)) == 0:
        lhs, relation = grammar.one_of([grammar.plain(), lhs]), grammar.one_of([">=", ">=", ">", "<="])
        return lhs, relation, grammar.one_of(["0", "0", grammar.plain()]), process, grammar.conditions(lhs)
    where, rhs = grammar.conditions(f"{lhs} {process}"), grammar.one_of("01")
    with suppress(InputError):
        if values := _generic_values(_trial(lhs, "=", "0", process, where)):
            value = grammar.one_of([values[0], *values])
            rhs = text_of(grammar.mutated(value) if grammar.one_of(range(10)) == 0 else value)
    return lhs, relation, rhs, process, where


class Result(NamedTuple):
    """`outcome` is "refused", "not proved" or "conditional". For a claim that is proved, it is what the refuter found:
    "agrees", "no point", "far points differ" or "conflict".
    """

    outcome: str
    claim: tuple
    detail: str = ""


@exclusive()
def fuzz(seed):
    drawn = claim(seed)
    try:
        trial = _trial(*drawn)
        if not (proof := prove(trial)):
            return Result("conditional" if proof is not None and proof.shown else "not proved", drawn)
        search = Search(trial, (), seed + 1, is_brief=False).run()
    except InputError as error:
        return Result("refused", drawn, str(error))
    findings = [finding for evidence in search.evidence for finding in evidence.findings]
    for finding in findings:
        if finding.outcome.status in (REFUTED, DOUBTFUL, INFINITE):
            return Result("conflict", drawn, f"{finding.outcome} at {finding.where}")
    if any(MISLEADING in evidence.remarks for evidence in search.evidence):  # the prover must not be its own judge
        return Result("far points differ", drawn)
    return Result("agrees" if any(finding.outcome.status == CHECKED for finding in findings) else "no point", drawn)

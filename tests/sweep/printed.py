"""The value of a formula from its text alone, as a reader would work it out, for a process with phase-type jumps.

The digits of a marched value come from another form than the one that is printed, and SpectrallyNegative has none.
Nothing here uses the package: the scale functions are sums over the roots of ψ = q.
"""

import ast
import operator
import re
from functools import cache
from itertools import pairwise

import mpmath as mp
import numpy as np

GAUSS = np.transpose(np.polynomial.legendre.leggauss(10))
OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.BitAnd: operator.and_,
}
ELEMENTARY = {name: getattr(mp, name) for name in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "gamma")}
STANDARD = re.compile(r"(psi|Phi|Wbar|Zbar|Z_theta|W|Z)(_\d+)?((?:_prime)*)")


def times(a, b):
    return list(np.convolve(np.array(a, object), np.array(b, object)))


class Scale:
    """For ψ(θ) = drift θ + variance θ²/2 + rate ((a/(a + θ))^n - 1), at the level q."""

    def __init__(self, drift, variance, rate, a, n, q):
        self.q, self.bottom = q, [mp.binomial(n, k) * a**k for k in range(n + 1)]
        self.psi = lambda s: drift * s + variance * s * s / 2 + rate * ((a / (a + s)) ** n - 1)
        top = times([variance / 2, drift, -rate - q][not variance :], self.bottom)
        top[-1] += rate * a**n
        self.roots = mp.polyroots(top, maxsteps=500, extraprec=300)
        self.weights = [mp.polyval(self.bottom, r) / mp.polyval(top, r, derivative=True)[1] for r in self.roots]

    def total(self, term):
        return sum(w * term(r) for r, w in zip(self.roots, self.weights, strict=True))

    def Phi(self):
        return max(self.roots, key=mp.re)

    def W(self, t, order=0):
        return self.total(lambda r: r**order * mp.exp(r * t)) if t >= 0 else 0

    def Wbar(self, t):
        return self.total(lambda r: mp.expm1(r * t) / r)

    def Zbar(self, t):
        return t + self.q * self.total(lambda r: (mp.expm1(r * t) - r * t) / r**2)

    def Z(self, t, theta=0):
        if theta in self.roots:
            return mp.exp(theta * t)
        return (self.psi(theta) - self.q) * self.total(lambda r: mp.exp(r * t) / (theta - r))

    def Z_theta(self, t, theta):
        return mp.diff(lambda s: self.Z(t, s), theta)


def parsed(text):
    text = re.sub(r"(\w+) -> ", r"\1, ", text.replace("'", "_prime"))
    return ast.parse(text.strip(), mode="eval").body


class Reader:
    """`model` holds the arguments of `Scale`, without q. The lines that define ψ, Φ, W and Z only give their drifts."""

    def __init__(self, text, model, **given):
        self.model, self.given, self.lines, self.drifts = model, {"E": mp.e, "oo": mp.inf, **given}, {}, {None: 0}
        for line in text.splitlines():
            if found := re.fullmatch(r"\s*\w+?(_\d+)'*\(.*\) is .* for the exponent (.*)", line):
                self.drifts[found[1]] = self.value(parsed(found[2].replace("psi(theta)", "0")), {"theta": 1})
            elif found := re.fullmatch(r"\s*(?:([\w']+)(?:\((.*?)\))? )?= (.*?)(?:   for (.*)|   otherwise)?", line):
                if found[1]:
                    self.lines[found[1]] = re.findall(r"\w+", found[2] or ""), (branches := [])
                branches.append(found.group(3, 4))
        self.call, self.scale = cache(self.call), cache(self.scale)
        if equations := re.findall(r"^    (\S.*) = (.*)$", text, re.MULTILINE):
            self.solve([parsed(f"{left} - ({right})") for left, right in equations])

    def solve(self, equations):
        """For the constants C_k, in which they are linear."""
        unknowns = [f"C_{k + 1}" for k in range(len(equations))]
        rest, *columns = (
            mp.matrix([self.value(equation, {c: int(c == one) for c in unknowns}) for equation in equations])
            for one in (None, *unknowns)
        )
        matrix = mp.matrix([list(column - rest) for column in columns]).T
        self.given |= zip(unknowns, mp.lu_solve(matrix, -rest), strict=True)

    def scale(self, number, q):
        if number not in self.drifts:
            own = self.value(parsed(self.lines[f"psi{number}"][1][0][0]), {"theta": 1})
            self.drifts[number] = own - self.call("psi", 1)
        drift, *others = self.model
        return Scale(drift + self.drifts[number], *others, q + mp.mpf(10) ** -(mp.mp.dps // 2))  # parts a double root

    def call(self, name, *arguments):
        if found := STANDARD.fullmatch(name):
            kind, number, order = found[1], found[2], found[3].count("_prime")
            if kind == "psi":
                return mp.diff(self.scale(number, 1).psi, arguments[0], order)
            return getattr(self.scale(number, arguments[0]), kind)(*arguments[1:], *[order] * bool(order))
        if name in ELEMENTARY:
            return ELEMENTARY[name](*arguments)
        parameters, branches = self.lines[name]
        names = dict(zip(parameters, arguments, strict=True))
        body = next(body for body, where in branches if not where or self.value(parsed(where), names))
        return self.value(parsed(body), names)

    def integral(self, body, limits, names):
        y, low, high = limits.elts[0].id, *(mp.re(self.value(end, names)) for end in limits.elts[1:])
        steps = [0, 1, 2, 4, 8, 12, 16, 24, 32]  # a tail is taken to fall exponentially
        ends = (
            [high - t for t in steps[::-1]]
            if low == -mp.inf
            else [low + t for t in steps]
            if high == mp.inf
            else [low, high]
        )
        points = [(a + (b - a) * (1 + t) / 2, (b - a) * w / 2) for a, b in pairwise(ends) for t, w in GAUSS]
        return sum(weight * self.value(body, names | {y: point}) for point, weight in points)

    def inverse(self, transform, time):
        """By Cohen's series, whose samples stay in the right half-plane."""
        digits = mp.mp.dps

        def precisely(s):
            with mp.workdps(digits):
                return transform(s)

        with mp.workdps(12):
            return mp.invertlaplace(precisely, mp.re(time), method="cohen")

    def value(self, node, names):
        match node:
            case ast.Constant(number):
                return mp.mpf(number)
            case ast.Name(name):
                return names[name] if name in names else self.given[name] if name in self.given else self.call(name)
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand, names)
            case ast.BinOp(left, operation, right) | ast.Compare(left, [operation], [right]):
                return OPERATIONS[type(operation)](self.value(left, names), self.value(right, names))
            case ast.Call(ast.Name("Integral"), [body, limits]):
                return self.integral(body, limits, names)
            case ast.Call(ast.Name("InverseLaplace"), [body, ast.Name(p), time]):
                return self.inverse(lambda s: self.value(body, names | {p: s}), self.value(time, names))
            case ast.Call(ast.Name(name), arguments):
                return self.call(name, *(self.value(argument, names) for argument in arguments))
        raise NotImplementedError(ast.dump(node))

"""Random lists of rules on every kind of process. Levels come from a short list, so that they often coincide."""

from fractions import Fraction as F
from math import inf
from typing import NamedTuple

import mpmath as mp
from flint import acb

from sweep.draws import Case, call
from sweep.fluid import ONE, Law, Model, Payoff, Rule, expected
from symgittins.models import process as models
from symgittins.models.rules import read_rules
from symgittins.verify.crosschecks.simulation.estimate import simulated


class Process(NamedTuple):
    """`rules` are those that the text holds. `rates` are exponents that resonate, and `shift` moves all the levels."""

    text: str
    model: Model
    rules: tuple = ()
    rates: tuple = ()
    q: object = None
    shift: object = 0


class Speller:
    """Writes a number, or with the given chance a symbol for its size."""

    def __init__(self, draw, chance):
        self.draw, self.chance, self.names = draw, chance, {}

    def __call__(self, number, kind):
        if (kind, number) not in self.names:
            is_symbol = number and len(self.given) < 3 and self.draw.random() < self.chance
            self.names[kind, number] = f"{kind}{len(self.names)}" if is_symbol else None
        return f"{'-' * (number < 0)}{name}" if (name := self.names[kind, number]) else str(number)

    @property
    def given(self):
        return {name: str(abs(number)) for (_, number), name in self.names.items() if name}


def some(draw, low, high):
    return F(draw.randint(int(4 * low), int(4 * high)), 4)


def law(draw, names, nudged=False):
    """A gamma law of the shape n + 1e-30 takes the routes for any ψ, and has the values of the Erlang law."""
    a, b, name = some(draw, 1, 3), some(draw, 3.25, 5), draw.choice(names.split())
    if name in ("Exp", "Erlang", "Erlang3"):
        n = {"Exp": 1, "Erlang": 2, "Erlang3": 3}[name]
        text = call("Gamma", f"{n} + 1e-30", a) if nudged else call("Erlang", n, a) if n > 1 else call("Exp", a)
        return Law(text, [1] + [0] * (n - 1), [[a * ((j == i + 1) - (j == i)) for j in range(n)] for i in range(n)])
    if name == "Fixed":  # for the simulation only
        return Law(call("Fixed", a / 2), [], [])
    if name == "HyperExp":
        return Law(f"HyperExp([1/4, 3/4], [{a}, {b}])", [F(1, 4), F(3, 4)], [[-a, 0], [0, -b]])
    if name == "Pareto":  # a gamma mixture of exponential laws, by Gauss's rule: right to 16 digits up to the size 5
        shape = draw.choice([F(1, 2), F(3, 2), 5])
        nodes, weights = mp.gauss_quadrature(12, "glaguerre", mp.mpf(float(shape - 1)))
        rates, weights = [F(str(node)) / 12 for node in nodes], [F(str(w)) for w in weights]
        matrix = [[-r * (r == other) for other in rates] for r in rates]
        return Law(call("Pareto", shape, 12), [w / sum(weights) for w in weights], matrix)
    return Law(f"PhaseType([1/2, 1/2], [[{-2 * a}, {a}], [1, {-b}]])", [F(1, 2)] * 2, [[-2 * a, a], [1, -b]])


def transform(sizes, s, power=1):
    """E exp(-sW), or with the power 2 its slope, for at most three phases."""
    matrix = [[s * (i == j) - t for j, t in enumerate(row)] for i, row in enumerate(sizes.rates)]
    ends = [-sum(row) for row in sizes.rates]
    for _ in range(power):
        rows = [[*row, end] for row, end in zip(matrix, ends, strict=True)]
        for i in range(len(rows)):
            rows = [[c / r[i] for c in r] if j == i else r for j, r in enumerate(rows)]
            rows = [
                r if j == i else [c - r[i] * d for c, d in zip(r, rows[i], strict=True)] for j, r in enumerate(rows)
            ]
        ends = [row[-1] for row in rows]
    return sum(p * end for p, end in zip(sizes.start, ends, strict=True))


def levy(draw, say, ways, sizes="Exp Exp Erlang HyperExp PhaseType", sigmas=(0, 0, 1), nudged=False, any_drift=True):
    """The mean is often 0, and q is often such that ψ = q has a rational root."""
    jumps = [(some(draw, 0.5, 2), law(draw, sizes, nudged), way) for way in draw.choice(ways)]
    sigma = (draw.choice(sigmas) if jumps else 1) * some(draw, 0.5, 1.5)
    drift, rates, q = some(draw, 1, 3), [], None
    if sizes != "Pareto":
        pull = sum(way * rate * transform(size, F(0), 2) for rate, size, way in jumps)
        drift = draw.choice([0, 1, 1, -1]) * some(draw, 0.25, 0.75) * (-pull or 1) - pull
        drift = draw.choice([0, -drift]) if any_drift and draw.random() < 0.15 else drift
        root = draw.choice([F(1, 2), F(-1, 2), F(1, 4)])
        psi = sum(rate * (transform(size, -way * root) - 1) for rate, size, way in jumps)
        psi += drift * root + sigma**2 * root**2 / 2
        q = psi if psi > 0 and draw.random() < 0.3 else None
        rates = [root] * 2 * bool(q) + [-way * size.rates[0][0] for _, size, way in jumps]
    named = {"up" if way > 0 else "down": f"({say(rate, 'l')}, {size.text})" for rate, size, way in jumps}
    text = call("JumpDiffusion", say(drift, "m"), say(sigma, "s"), **named)
    return Process(text, Model([F(drift)], [sigma**2], tuple(jumps)), rates=tuple(rates), q=q)


def renewal(draw, say):
    waits, claims = law(draw, "Erlang Erlang HyperExp PhaseType Erlang3"), law(draw, "Exp Exp Erlang HyperExp")
    c = draw.choice([1, F(3, 2), F(3, 2), F(1, 2)]) * transform(claims, F(0), 2) / transform(waits, F(0), 2)
    sigma = draw.choice([0, 0, 1])
    text = call("SparreAndersen", say(c, "c"), waits.text, claims.text, sigma)
    return Process(text, Model([c], [sigma], ((waits, claims, -1),)), rates=(claims.rates[0][0],))


def controlled(draw, say, inner):
    """With barriers, refraction or both."""
    process, what = inner(draw, say), draw.choice(["lower", "upper", "lower upper", "level", "level lower"])
    text, model, rules = process[:3]
    if "level" in what:
        level, delta = some(draw, 0.5, 1.5), draw.choice([F(1, 2), -1]) * (model.drift[0] or any(model.variance))
        text = call("Refracted", text, say(level + process.shift, "k"), delta)
        rules = (Rule("Drift", level + process.shift, amount=-delta),)
    ends = {"lower": draw.choice([0, -1]) + process.shift, "upper": draw.choice([2, 3]) + process.shift}
    if ends := {side: F(end) for side, end in ends.items() if side in what}:
        text = call("Reflected", text, **{side: say(end, "k") for side, end in ends.items()})
    return process._replace(text=text, model=model._replace(**ends), rules=rules)


def diffusion(draw, say, names):
    """The oracle reflects it so far out that this changes no digit."""
    a, b, s, name = some(draw, 1, 2), some(draw, 0.5, 2), some(draw, 0.75, 1.25), draw.choice(names.split())
    near, typed = F(1, 10**30), f"{a}*({b} - x) - x^3/4"
    if name == "OU":
        return Process(call("OU", say(a, "g"), say(b, "m"), s), Model([a * b, -a], [s * s], (), b - 10, b + 10))
    if name == "CIR":
        return Process(call("CIR", a, b, s), Model([a * b, -a], [0, s * s], (), near**2, 60), shift=F(3, 2))
    if name == "GBM":
        model = Model([0, (b - 1) / 4], [0, 0, s * s / 4], (), near, 1 / near)
        return Process(call("GBM", (b - 1) / 4, s / 2), model, shift=F(3, 2), q=some(draw, 1, 2))
    if name == "cubic":
        return Process(call("Diffusion", typed, s), Model([a * b, -a, 0, F(-1, 4)], [s * s], (), -6, 6))
    model = Model([a * b, -a, 0, F(-1, 4)], [1, 0, F(1, 9)], (), -9, 9)
    return Process(call("Diffusion", typed, "sqrt(1 + x^2/9)"), model)


def payoff(draw, process, low, high, kinds):
    """One that is no exponential polynomial is a short series in exp(±x) on its region, or else is not drawn."""
    c, k = some(draw, 0.25, 2), some(draw, -1, 3) + F(1, 8) + process.shift
    a = draw.choice([F(1, 8), F(-1, 8), F(-1, 2), 1, *process.rates])
    way, edge = (1, high) if high < inf else (-1, low)
    z, kind = f"exp({way}*(x - ({edge})))/30", draw.choice(kinds.split())
    if kind == "series" and abs(edge) < inf:
        name, weight = draw.choice(
            [(f"1/(1 + {z})", lambda n: (-1) ** n), (f"log(1 + {z})", lambda n: n and F(-((-1) ** n), n))]
        )
        factor = F(str(mp.exp(-way * mp.mpf(edge.numerator) / edge.denominator) / 30))
        return Payoff(name, lambda y: {(0, way * n): weight(n) * factor**n for n in range(18)})
    options = {
        "polynomial": [("x", {(1, 0): 1}), (f"x^2 - {c}", {(2, 0): 1, ONE: -c}), (f"{c} - x", {(1, 0): -1, ONE: c})],
        "exponential": [(f"exp({a}*x)", {(0, a): 1}), (f"{c} + x*exp({a}*x)", {ONE: c, (1, a): 1})],
        "wave": [("cos(x)", {(0, 1j): F(1, 2), (0, -1j): F(1, 2)})],
        "kinked": [
            (f"max(x - ({k}), 0)", {}, {(1, 0): 1, ONE: -k}),
            (f"abs(x - ({k}))", {(1, 0): -1, ONE: k}, {(1, 0): 1, ONE: -k}),
            (f"1 + Heaviside(x - ({k}))", {ONE: 1}, {ONE: 2}),
        ],
    }
    name, *forms = draw.choice(options.get(kind, [(str(c), {ONE: c}), ("1", {ONE: 1})]))
    return Payoff(name, lambda y: forms[-1] if y > k else forms[0], (k,) * len(forms[1:]))


PAYOFFS = "constant constant polynomial polynomial exponential exponential kinked wave"


def rules_for(draw, process, clocks="", delays="", payoffs=PAYOFFS, most=3, is_boxed=False):
    """A floor and a ceiling that may be missing, and a few rules anywhere. Targets lie strictly between the two."""
    floor, ceiling = (F(end) + process.shift for end in (draw.choice([0, 0, -1]), draw.choice([2, 3])))
    inner = [F(n, 2) + process.shift for n in (1, 2, 3)]
    clock = law(draw, clocks) if clocks else None

    def acting(low, high, **timing):
        edge = low if high == inf else high
        kind = draw.choice(["Stop", "Stop", "reflect", "Push"])
        if kind == "Stop" or timing.get("delay"):
            pays = payoff(draw, process, low, high, payoffs) if draw.random() < 0.7 else None
            closed = (edge,) * (draw.random() < 0.15 and not timing.get("delay"))
            return Rule("Stop", low, high, pays, closed=closed, **timing)
        to = edge if kind == "reflect" else draw.choice([y for y in inner if timing or not low <= y <= high])
        fee = draw.choice([0, F(1, 4)]) if timing or to != edge else 0
        return Rule("Push", low, high, amount=draw.choice([1, 1, F(-3, 2), 0]), to=to, fee=fee, **timing)

    def observed():
        return clock if clock and clock.start[1:] else law(draw, "Exp")

    rules, delayed = [], draw.choice([0, 0, 1]) if delays else None
    for k, span in enumerate([(-inf, floor), (ceiling, inf)]):
        how = "once" if is_boxed else draw.choice(["none", "once", "once", "once", *["observed"] * 3 * bool(clocks)])
        if k == delayed:
            rules.append(acting(*span, delay=law(draw, delays)))
        elif how != "none":
            rules.append(acting(*span, **({"observed": observed()} if how == "observed" else {})))
    if is_boxed:
        rules[0] = Rule("Stop", -inf, floor, payoff(draw, process, -inf, floor, "constant"))
    elif draw.random() < 0.1:
        rules.append(acting(inner[1] + F(1, 8), inner[1] + F(3, 8)))
    for _ in range(draw.randint(0, most)):
        low, high = sorted(draw.sample([-inf, -inf, floor, *inner, ceiling, inf, inf], 2))
        span = (low, high) if low < high else (-inf, inf)
        kind, drift = draw.choice(["Earn", "Earn", "Kill", "Drift", *["paid"] * bool(clocks)]), process.model.drift[0]
        if kind in ("Earn", "paid"):
            pays = payoff(draw, process, *span, payoffs)
            rules.append(Rule("Earn", *span, pays, observed=observed() if kind == "paid" else None))
        elif kind == "Kill":
            rules.append(Rule("Kill", *span, amount=some(draw, 0.25, 2)))
        else:
            by = draw.choice([F(1, 2), F(-1, 4), -F(drift) / 2, -drift, -2 * drift])
            rules.append(Rule("Drift", *span, amount=by))
    if not any(r.pays or (r.kind == "Push" and r.amount) for r in rules):
        rules.append(Rule("Earn", pays=payoff(draw, process, -inf, inf, payoffs)))
    edges = [floor, ceiling, *inner]
    return rules, draw.choice(
        [*edges, floor, floor - F(1, 4), ceiling + 1, *(y + F(1, 5) for y in (floor, *inner * 2))]
    )


def spelled(rule, say):
    low, high = (say(end, "k") if abs(end) < inf else None for end in (rule.low, rule.high))
    below, above = ("=" * (end in rule.closed) for end in (rule.low, rule.high))
    region = f"{low} <{below} x <{above} {high}" if low and high else high and f"x <{above} {high}"
    region = region or (low and f"x >{below} {low}")
    named = {name: timing.text for name in ("observed", "delay") if (timing := getattr(rule, name))}
    if rule.kind == "Push":
        named |= {"to": say(rule.to, "k"), "price": say(rule.amount, "p"), "fee": rule.fee or None}
    elif rule.kind in ("Kill", "Drift"):
        named["rate" if rule.kind == "Kill" else "by"] = say(rule.amount, "r")
    elif rule.pays:
        named["rate" if rule.kind == "Earn" and not rule.observed else "pays"] = rule.pays.text
    return call(rule.kind, *[region] * bool(region), **named)


def drawn(draw, process, symbols=0, **named):
    """The request, the state, the numbers for its symbols, and its value as a function of more discount."""
    say = Speller(draw, symbols)
    process = process(draw, say)
    rules, x = rules_for(draw, process, **named)
    q = process.q or draw.choice([0, 0, F(1, 10), F(1, 2), 1, 2])
    request = process.text, [spelled(rule, say) for rule in rules], say(q, "q")

    def value(more=0):
        return expected(process.model, [*process.rules, *rules, Rule("Kill", amount=more)], q, x)

    return request, str(x), say.given or None, value


def expectation(draw, process, digits=20, export=False, **named):
    request, x, given, value = drawn(draw, process, **named)
    return Case(request, x, value(), digits, "expectation", given=given, export=export)


def before_horizon(draw, process, **named):
    """The value with p more discount, over p, is the Laplace transform in the horizon."""
    (request, x, _, value), time = drawn(draw, process, **named), some(draw, 0.5, 3)
    with mp.workdps(16):
        want = mp.invertlaplace(lambda p: value(acb(p.real, p.imag)) / p, float(time), method="cohen")
    return Case((*request, str(time)), x, want, 8, "expectation")


def active(draw, say):
    """Jumps one way, and no finite number of phases comes near them."""
    text = draw.turn(
        "Stable(3/2, mu=1/2)",
        "JumpDiffusion(2, 0, down=(1, Fixed(3/4)))",
        "GammaProcess(3/2, 0, 2, 2)",
        "JumpDiffusion(-2, 0, up=(1, Uniform(0, 2)))",
        "TemperedStable(1/2, 2, 3/2, mu=-1)",
        "JumpDiffusion(1, 1, down=(1, Weibull(1/2, 1/2)))",
        "InverseGaussianProcess(2, 1, 1, 1)",
    )
    return Process(text, Model([F(1, 2)], []), q=some(draw, 0.5, 2))


def on_paths(draw, process, **named):
    """Against the package's own simulation, which shares nothing with the solvers, within a wide band.

    A sample that is in doubt is drawn anew.
    """
    request, x, *_ = drawn(draw, process, **named)
    model, rules = models.Process.read(request[0]), read_rules(request[1])
    found = simulated(model, rules, float(F(request[2])), float(F(x)), paths=40_000)
    if found.doubts:
        return on_paths(draw, process, **named)
    band = 5 * found.error + found.bias + 1e-4
    return Case(request, x, mp.mpf(found.value), 5, "expectation", band=band)


def best_level(draw, family):
    """The most that a level b in (0, 16) pays, from a grid and a search. If that is at an end, it draws anew."""
    say, q, x = Speller(draw, 0), draw.choice([F(1, 20), F(1, 10), F(1, 4)]), some(draw, 0.25, 2)
    process, clock = family(draw, say), draw.choice([None, law(draw, "Exp")])
    floor = draw.choice([Rule("Stop", high=0), Rule("Push", high=0, amount=-some(draw, 1.25, 3), to=0)])
    call_option, rate = Payoff("x - 2", lambda y: {(1, 0): 1, ONE: -2}), Payoff("1/4", lambda y: {ONE: F(1, 4)})
    above = draw.turn(
        lambda b: [Rule("Push", b, amount=1, to=b, observed=clock)],
        lambda b: [Rule("Stop", b, pays=call_option, observed=clock)],
        lambda b: [Rule("Drift", b, amount=F(-1, 4)), Rule("Earn", b, pays=rate)],
    )

    def paid(b):
        return expected(process.model, [floor, *above(F(b))], q, x)

    grid = [1e-9, *(k / 4 for k in range(1, 16)), *range(4, 17)]
    if (k := max(range(len(grid)), key=lambda k: paid(grid[k]))) in (0, len(grid) - 1):
        return best_level(draw, family)
    low, high = grid[k - 1], grid[k + 1]
    while high - low > 1e-9:
        left, right = low + 0.49 * (high - low), low + 0.51 * (high - low)
        low, high = (left, high) if paid(left) < paid(right) else (low, right)
    rules = [spelled(rule, say).replace("99", "b") for rule in [floor, *above(F(99))]]
    return Case((process.text, rules, str(q), "b", str(x)), str(x), paid(low), 8, "best_levels")


def index(draw, process):
    """By the quotient of the paper's Proposition 2.1, for the reward x."""
    process, holding = process(draw, Speller(draw, 0)), law(draw, "Erlang HyperExp PhaseType")
    q, z = some(draw, 0.25, 1), draw.choice([F(0), F(1, 5), F(1), F(9, 5)])

    def paid(form):
        rules = [Rule("Stop", high=z, closed=(z,)), Rule("Earn", z, pays=Payoff("", lambda y: form))]
        return expected(process.model, [*process.rules, *(r._replace(observed=holding) for r in rules)], q, z)

    value = (mp.mpf(z.numerator) / z.denominator + paid({(1, 0): 1})) / (1 + paid({ONE: 1}))
    return Case((call("Arm", process.text, "x", holding.text), str(q)), str(z), value)

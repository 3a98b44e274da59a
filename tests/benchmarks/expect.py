"""What `expect` costs, from the rules to 30 certified digits: python tests/benchmarks/expect.py"""

from fractions import Fraction

from timing import cold, row, seconds

SNLP = "SNLP(3, 1, 2, 1)"
THREE = ["Stop(x < 0, pays=exp(2*x))", "Push(x > 3, price=1, observed=Exp(0.7))", "Earn(1 < x < 2, rate=x)"]
DIVIDENDS = ["Stop(x < 0)", "Push(x > 3, price=1)"]
PHASES = range(50)
DENSE = [[-60 - i if i == j else 1 + (i + 2 * j) % 3 / 8 - 1 / 4 for j in PHASES] for i in PHASES]
LAWS = {
    "Erlang": "Erlang(50, 50)",
    "HyperExp": f"HyperExp({['1/50'] * 50}, {[f'{k + 2}/4' for k in PHASES]})".replace("'", ""),
    "dense PhaseType": f"PhaseType({['1/50'] * 50}, {DENSE})".replace("'", ""),
}


def value(process, rules):
    return cold("", f"sg.expectation({process!r}, {rules!r}, '1/10').evaluate(x=1, digits=30, certify=True)")


def with_knots(count):
    """Each knot changes the rate of killing."""
    return [*DIVIDENDS, *(f"Kill(x > {Fraction(3 * k, count - 1)}, rate=1/{count})" for k in range(1, count - 1))]


if __name__ == "__main__":
    row("job", "time", "aim")
    row(*["---"] * 3)
    row("three rules on SNLP", seconds(value(SNLP, THREE)), "1 s")
    for name, law in LAWS.items():
        process = f"JumpDiffusion(3, 1, down=(2, {law}))"
        for what, rules in (("a barrier", DIVIDENDS), ("three rules", THREE)):
            row(f"{what}, claims with 50 phases: {name}", seconds(value(process, rules)), "5 s")
    rules = ["Stop(x < 0)", "Push(x > b, to=a, price=1, fee=0.2)"]
    job = f"best = sg.best_levels({SNLP!r}, {rules!r}, '1/10', ['a', 'b'], 0.5)\n"
    job += "[level.evaluate() for level in best.levels.values()], best.value.evaluate(x=0.5)"
    row("the best of two levels, to 15 digits", seconds(cold("", job)), "5 s")
    for count in (4, 10):
        few, many = (value(SNLP, with_knots(n)) for n in (count, 10 * count))
        row(
            f"{count} and {10 * count} knots", f"{seconds(few)} and {seconds(many)}: {many / few:.0f} times", "30 times"
        )

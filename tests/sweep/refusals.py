"""Requests that must be refused: by the tables in docs/models.md, or because they have no index."""

from sweep import diffusions, exponents, generator
from sweep.draws import Case, call, text


def refused(process, reward="x", holding="Exp(1)", x=1, q="0.5", **named):
    return Case((call("Arm", process, reward, holding, **named), q), text(x), None)


def other_law(draw):
    a = draw.between(1.2, 1.9)
    laws = [call("Fixed", a), call("Gamma", a, 1), call("InverseGaussian", a, 1), "FromTransform(exp(-sqrt(s)))"]
    return draw.choice(laws)


def law_with_barrier(draw):
    rational = [generator.reflected, generator.two_barriers, generator.refracted]
    processes = [f(draw, 1).text for f in rational] + [call("Reflected", exponents.downward(draw)[0], lower=0)]
    return refused(draw.turn(*processes), holding=other_law(draw))


def law_with_diffusion(draw):
    named = diffusions.ou, diffusions.cir, diffusions.gbm, diffusions.named_reflected
    model = draw.turn(*named, lambda draw: diffusions.mapped(draw, of_ou=False))(draw)
    return refused(model.text, "tanh(x)", other_law(draw), model.x)


def barrier(draw):
    down, up = (
        exponents.downward(draw)[0],
        draw.choice(["NIG(2, 0.5, 1)", "CGMY(1, 5, 5, 0.5)", "Stable(1.5, down=0, up=1)"]),
    )
    bent = call("Refracted", down, level=draw.between(0, 2), delta=0.2)
    upper, both = (call("Reflected", down, lower=lower, upper=draw.between(1.5, 3)) for lower in (None, 0))
    return refused(draw.turn(upper, both, bent, call("Reflected", up, lower=draw.between(-1, 0))))


def other_functions(draw):
    """The last column of the second table."""
    down, up = exponents.downward(draw)[0], draw.choice(["NIG(2, 0.5, 1)", "JumpDiffusion(1, 1, up=(1, Exp(2)))"])
    return draw.turn(
        Case((up, "0.5", "W"), text(draw.between(0.1, 2)), None, function="scale_function"),
        refused(down, running=True),
        refused(generator.free(draw, 1).text, holding=call("Fixed", draw.between(0.5, 2)), running=True),
        Case(([call("Arm", call("Reflected", down, lower=-1), "x", "Exp(1)")], "0.5"), None, None, function="Bandit"),
    )


def unshielded(draw, orders):
    """With no barrier, or one at the wrong end."""
    model, side = diffusions.reached(draw, orders)
    model = draw.turn(model, diffusions.reflected(draw, model, "upper" if side == "lower" else "lower"))
    return refused(model.text, "tanh(x)", x=model.x)


def infinite(draw):
    """At q = 1/2 the index measure of BM(1) has the tail exp(-y)."""
    c, far = text(draw.between(1.01, 2)), draw.randint(20, 300)
    return refused(*draw.turn(
        ("BM(1)", f"exp({c}*x)"),
        ("RBM(0, 1)", f"x + exp(x - {far})"),
        ("BM(1)", f"x + exp(max(x, 0)^{c}/{far})"),
        ("Diffusion(tanh(x), 1)", f"x + exp({c}*x - {far})"),
        ("Diffusion(x/2, sqrt(1 + x^2))", f"{c}*x"),
        ("Diffusion(0, x^2, around=1)", f"x^(2 + {c})"),
        (f"GBM({c}, 1)", "x"),
        ("OU(1)", f"exp({c}*max(x, 0)^2)"),
        ("CIR(1, 1, 1)", f"exp(2*{c}*x)"),
        ("Stable(1.5, down=0, up=1)", f"max(x, 0)^(1/2 + {c})"),
        ("NIG(2, 0, 1)", f"max(exp(2*{c}*x) - {far}, 0)"),
    ))  # fmt: skip


def decreasing(draw):
    k, size = text(draw.between(1.5, 9)), 10 ** draw.randint(1, 12)
    reward = draw.turn(
        f"x - x^2/{size}",
        f"x - Heaviside(x - {k})/{size}",
        f"x - 2*tanh({size}*(x - {k}))/{size}",
        f"(x - {k})^3 - x/{size}",
        f"x + (1 + 1/{size})*sin(x)",
        f"min(x, {k} + (1 - x)/{size})",
        f"atan(x) + exp(-{size}*(x - {k})^2)",
    )
    return refused(draw.choice(["BM(1)", "RSNLP(0, 1, 1, 2, 3)", "OU(1)", "Diffusion(-x^3, 1)"]), reward)

"""Dividends that are decided at Poisson times: from the rules to the best barrier, and a plot of the value."""

from appendix import Appendix

import symgittins as sg

SURPLUS, Q = sg.SNLP(3, 1, 2, 1), 0.1


def rules(rate: float) -> list[sg.Stop | sg.Push]:
    return [sg.Stop("x < 0"), sg.Push("x > b", price=1, observed=sg.Exp(rate))]


with Appendix("Periodic dividends") as page:
    value = sg.expectation(SURPLUS, rules(0.7), Q)
    page.show(
        "Ruin comes at once below 0. What exceeds $b$ is paid out at the rings of a clock with the rate 0.7:", value
    )

    best = sg.best_levels(SURPLUS, rules(0.7), Q, "b", x=1)
    barrier = best.levels["b"].evaluate(digits=30, certify=True)
    page.show("At the best barrier, a unit of capital is worth as much kept as paid out:", best.levels["b"])
    page.say(f"That is $b = {barrier}$, and $v(1) = {best.value.evaluate(x=1)}$. {best.value.remark}")

    slope = best.value.diff().evaluate(x=str(barrier), digits=20)
    page.say(f"The slope of $v$ there is {slope}.")
    page.holds &= best.is_proved_global and abs(slope - 1) < 1e-19

    barriers = [sg.best_levels(SURPLUS, rules(rate), Q, "b", x=1).levels["b"].evaluate(digits=5) for rate in (7, 700)]
    limit = sg.optimal_barrier(SURPLUS, Q).evaluate(digits=5)
    page.say(f"With the rates 7 and 700 it rises to {barriers[0]} and {barriers[1]}, towards de Finetti's {limit}.")
    page.holds &= bool(barrier < barriers[0] < barriers[1] < limit)

    if page.picture:
        axes = best.value.plot((0, 10))
        axes.lines[0].set_label("at the best barrier")
        for other in (1, 8):
            value.plot((0, 10), axes, b=other).lines[-1].set(label=f"b = {other}", lw=1)
        axes.axvline(float(barrier), ls="--", color="gray", label=f"best b = {barrier:.4f}")
        axes.set(title=f"Periodic dividends of {SURPLUS} at q = {Q}", ylabel="v(x)")
        axes.legend()
        axes.figure.savefig(page.picture, dpi=130)

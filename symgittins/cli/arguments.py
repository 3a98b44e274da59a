"""The commands and their arguments. This file imports no SymPy, so that --help answers at once."""

import argparse
import re
from typing import Any, NoReturn, TypeAlias

from symgittins.errors import InputError
from symgittins.parallel import usable_cores
from symgittins.version import __version__

_MODELS = """\
models (names in any letter case; any number may be a symbol or a fraction):
  PROCESS  BM(sigma, mu=0)  OU(gamma, mean=0, sigma=1)  SNLP(mu, sigma, ell, r)
           RBM(b, sigma)  RSNLP(b, mu, sigma, ell, r)
           Levy(psi), with psi = log E exp(theta Y(1)) written in theta; add jumps="down", "up" or "both" if it
           is not rational
           JumpDiffusion(mu, sigma, down=(rate, LAW), up=(rate, LAW))  Merton(mu, sigma, ell, mean, sd)
           Stable(alpha)  TemperedStable(C, G, Y)  CGMY(C, G, M, Y)  NIG(alpha, beta, delta)
           VarianceGamma(sigma, nu, theta)  GammaProcess(mu, sigma, a, b)  InverseGaussianProcess(mu, sigma, a, b)
           Diffusion(drift, sigma), written in x  CIR(kappa, mean, sigma)  GBM(mu, sigma)
           SparreAndersen(c, waits, claims, sigma=0)  SpectrallyNegative, for formulas in W, Z and Phi
           Reflected(PROCESS, lower=a, upper=b)  Refracted(PROCESS, level=b, delta=d)
  LAW      Exp(rate)  Erlang(n, rate)  HyperExp([weights], [rates])  PhaseType([alpha], [[T]])  Gamma(shape, rate)
           Fixed(length)  Uniform(a, b)  InverseGaussian(mean, shape)  Pareto(shape, scale)  Weibull(shape, scale)
           LogNormal(mu, sigma)  Mixture([weights], [LAWs])  FromDensity(f), written in y
           FromTransform(L), written in s  continuous
  RULE     Stop(REGION, pays=0)  Push(REGION, to=its edge, price=0, fee=0)  Earn(REGION, rate=f)  Kill(REGION, rate=r)
           Drift(REGION, by=d). REGION is x < a, x > b or a < x < b; the last three rules need none.
           Add observed=LAW to Stop, Push or Earn(REGION, pays=g), or delay=LAW to Stop
  ARM      Arm(PROCESS, R, LAW, start=0, running=False)
  R        identity  sigmoid  softplus  a non-decreasing expression in x  or R(x), to leave it open

exit codes: 0 done, 1 refuted, 2 bad input, 3 undecided or the digits asked for could not be reached"""


_Commands: TypeAlias = "argparse._SubParsersAction[_Parser]"


class _Parser(argparse.ArgumentParser):
    """Raises InputError where argparse would exit, and takes negative numbers and formulas as values."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def _parse_optional(self, text: str) -> Any:
        """-1/2 and -exp(-x) are values: every option but -h starts with two dashes."""
        return None if re.match(r"-(?!-|h$)", text) else super()._parse_optional(text)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'")


def _command(commands: _Commands, name: str, summary: str, *examples: str) -> argparse.ArgumentParser:
    shown = "\n".join(f"  symgittins {name} {example}".rstrip() for example in examples)
    command: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", epilog=f"examples:\n{shown}\n\n{_MODELS}"
    )
    command.add_argument("--json", action="store_true", help="print one JSON object")
    return command


def _digits(command: argparse.ArgumentParser, default: int = 15) -> None:
    command.add_argument(
        "--digits", type=int, default=default, metavar="N", help=f"significant digits (default {default})"
    )


def _seconds(text: str) -> float:
    if not re.fullmatch(r"[0-9]*\.?[0-9]+", text) or not float(text):
        raise argparse.ArgumentTypeError(f"{text!r} was given, but it must be a positive number of seconds")
    return float(text)


def _timeout(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--timeout", type=_seconds, metavar="S", help="stop after S seconds, with the digits that hold by then"
    )


def _value_options(command: argparse.ArgumentParser) -> None:
    _digits(command)
    _timeout(command)
    command.add_argument("--certify", action="store_true", help="refuse a value that is only an estimate")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} was given, but it must be a whole number, 1 or more")
    return int(text)


def _workers(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--workers",
        type=_count,
        default=min(usable_cores(), 8),
        metavar="N",
        help="processes to use (default: one for each core that may be used, up to 8)",
    )


def _formula_options(command: argparse.ArgumentParser, q: str = "q") -> None:
    command.add_argument("process", metavar="PROCESS")
    command.add_argument("--q", default=q, help=f"the discount rate (default: {'the symbol q' if q == 'q' else q})")
    command.add_argument("--x", nargs="+", action="extend", default=[], help="states at which to evaluate")
    _output_options(command)


def _output_options(command: argparse.ArgumentParser) -> None:
    _value_options(command)
    command.add_argument("--latex", action="store_true", help="print LaTeX, for math mode with amsmath")
    command.add_argument("--numeric", action="store_true", help="print the formula with numbers for its roots")
    command.add_argument("--export", metavar="FILE.py", help="write a module that needs only NumPy")
    command.add_argument("--plot", metavar="FILE", help="draw it, as .png, .pdf or .svg (needs the extra 'plot')")
    command.add_argument("--interval", nargs=2, metavar=("A", "B"), help="the range of a plot, or of a fitted export")


def _holding(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--holding", metavar="LAW", default="Exp(lambda)", help="law of the holding times (default Exp(lambda))"
    )


def _formula_commands(commands: _Commands) -> None:
    index = _command(
        commands,
        "index",
        "the Gittins index of an arm",
        '"SNLP(mu, sigma, ell, r)"',
        '"RSNLP(-10, 1/2, 1, 6, 2)" --q 0.5 --holding "Exp(0.1)" --reward sigmoid --x 0 --export index.py',
    )
    _formula_options(index)
    _holding(index)
    index.add_argument("--reward", metavar="R", default="identity", help="the reward (default identity)")
    index.add_argument("--running", action="store_true", help="the reward follows the state while the arm runs")
    index.add_argument(
        "--second-opinion", action="store_true", help="also compute each value by two routes that use no formula"
    )

    measure = _command(
        commands,
        "measure",
        "the measure against which the reward is integrated: atom, density and transform",
        '"BM(sigma)" --latex',
        '"OU(1)" --q 0.5 --holding "Exp(2)" --x 0 --y 0.5 1 --theta 1',
    )
    _formula_options(measure)
    _holding(measure)
    measure.add_argument(
        "--y", nargs="+", action="extend", default=[], help="points for the density and the distribution"
    )
    measure.add_argument("--theta", nargs="+", action="extend", default=[], help="points for the transform")
    measure.add_argument(
        "--part", default="density", help="what to export: atom, density (default), distribution or transform"
    )

    scale = _command(
        commands,
        "scale",
        "a scale function of a spectrally negative Lévy process",
        '"SNLP(1, 1, 6, 2)"',
        '"Levy(2*theta + theta^2/2 + (3/(3 + theta))^3 - 1)" --q 0.1 --kind Z --x 1 2.5 --digits 30',
    )
    _formula_options(scale)
    scale.add_argument("--kind", default="W", help="W (default), dW, Wbar, Z or Zscript")
    scale.add_argument("--theta", help="with --kind Z: the second argument of Z(x, theta)")
    scale.add_argument("--rate", help="with --kind Zscript: lambda")
    scale.add_argument("--a", help="with --kind Zscript: its second argument, at most 0")


def _expect_command(commands: _Commands) -> None:
    expect = _command(
        commands,
        "expect",
        "the expected total that rules pay, discounted: penalties at ruin, dividends, exit times and more",
        '"SNLP(3, 1, 2, 1)" "Stop(x < 0, pays=exp(2*x))" --q 0.1 --x 1',
        '"OU(1)" "Stop(x < -1)" "Stop(x > 2)" "Earn(rate=1)" --q 0 --x 0',
        '"SNLP(3, 1, 2, 1)" "Stop(x < 0)" "Push(x > b, price=1, observed=Exp(0.7))" --q 0.1 --best b --x 1',
    )
    _formula_options(expect)
    expect.add_argument("--second-opinion", action="store_true", help="also simulate the rules, and compare")
    expect.add_argument("--paths", metavar="N", help="how many to simulate (default: as many as take a few seconds)")
    expect.add_argument("--seed", metavar="S", help="of the simulation (default 0)")
    expect.add_argument("rules", nargs="+", metavar="RULE")
    expect.add_argument("--horizon", metavar="T", help="count only what is paid before this time")
    expect.add_argument(
        "--best", nargs="+", action="extend", default=[], metavar="NAME", help="levels that are to maximise v at --x"
    )


def _passage_commands(commands: _Commands) -> None:
    ruin = _command(
        commands,
        "ruin",
        "the probability of ruin: of falling below 0",
        '"JumpDiffusion(1.2, 0, down=(1, Pareto(5, 4)))" --x 0 10 50 --plot ruin.png',
        '"SNLP(1.1, 0, 1, 1)" --horizon 100 --x 10',
    )
    _formula_options(ruin, q="0")
    ruin.add_argument("--horizon", metavar="T", help="count only ruin before this time")
    ruin.add_argument("--observed", metavar="LAW", help="law of the times between observations (default: continuous)")

    leaving = _command(
        commands,
        "exit",
        "the discounted probability of leaving an interval on one side",
        '"SNLP(1, 1, 6, 2)" --lower -1 --upper 2 --side up --q 0.5 --x 0',
        '"OU(1)" --lower -1 --upper 2 --side down --observed "Exp(3)" --x 0',
    )
    _formula_options(leaving, q="0")
    leaving.add_argument("--lower", metavar="A", required=True, help="the lower end")
    leaving.add_argument("--upper", metavar="B", required=True, help="the upper end")
    leaving.add_argument("--side", metavar="up|down", required=True, help="the side on which it is to leave")
    leaving.add_argument("--horizon", metavar="T", help="count only an exit before this time")
    leaving.add_argument("--observed", metavar="LAW", help="Exp(rate), for Poisson observations (default: continuous)")

    dividends = _command(
        commands,
        "dividends",
        "the value of paying out all above a barrier until ruin, and the best barrier",
        '"BM(sigma, mu)"',
        '"JumpDiffusion(21.4, 2, down=(10, Erlang(2, 1)))" --q 0.1 --x 0 5 --plot dividends.png',
    )
    _formula_options(dividends)
    dividends.add_argument("--barrier", metavar="B", help="default: the best one")
    dividends.add_argument("--horizon", metavar="T", help="with --barrier: count only what is paid before this time")


def _verdict_commands(commands: _Commands) -> None:
    verify = _command(
        commands,
        "verify",
        "verdicts on the results of the paper, and on classical identities",
        "classical",
        "lemma-B.1 prop-4.3 --json",
        '"prop-4.2*"',
    )
    verify.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="entries, or the topic paper or classical (default: all); NAME* adds steps",
    )
    verify.add_argument("--list", action="store_true", help="show the entries, and run none")
    _workers(verify)

    check = _command(
        commands,
        "check",
        "a verdict on your formula in W(q, x), Z(q, x), Phi(q), psi(theta), diff, Integral and limit",
        '"Z(q, x) = 1 + q*Integral(W(q, y), (y, 0, x))" --steps',
        '"Integral(exp(-s*x)*W(q, x), (x, 0, oo))" "1/(psi(s) - q)" --where "s > Phi(q)"',
        "'Z^{(q)}(x) \\ge 1' --process 'SNLP(1, 1, 6, 2)'",
    )
    check.add_argument("lhs", metavar="CLAIM", help="with =, <= or >=, as text or LaTeX; or the left side alone")
    check.add_argument("rhs", metavar="RHS", nargs="?", help="the right side, if CLAIM is the left one")
    _claim_options(check)
    check.add_argument("--steps", action="store_true", help="show the proof")
    check.add_argument("--latex", action="store_true", help="print LaTeX, for math mode with amsmath")
    check.add_argument("--seed", type=int, default=0, help="for the points (default 0)")
    _digits(check, 30)
    _timeout(check)

    simplify = _command(
        commands,
        "simplify",
        "do the integrals of an expression in scale functions; with a process, get its digits and code",
        '"Integral(exp(-Phi(q + lambda)*y)*W(q, x + y), (y, 0, oo))"',
        '"Z(q, x) - q/Phi(q)*W(q, x)" --process "SNLP(1, 1, 6, 2)" --at q=1/2 x=1 --export ruin.py',
    )
    simplify.add_argument("expr", metavar="EXPR", help="as text or LaTeX, in the language of check")
    _claim_options(simplify)
    simplify.add_argument(
        "--at", nargs="+", action="extend", default=[], metavar="NAME=VALUE", help="values of symbols"
    )
    _output_options(simplify)


def _claim_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--process", help="default: every spectrally negative Lévy process")
    command.add_argument(
        "--where",
        nargs="+",
        action="extend",
        default=[],
        metavar="CONDITION",
        help="such as 'a < 0', 'x real' or \"psi''(0) is finite\"; symbols are otherwise positive",
    )
    command.add_argument(
        "--let",
        action="append",
        default=[],
        metavar="DEFINITION",
        help="such as 'f(x) = W(q, x)/W(q, b)'; repeat it for more",
    )


def _bandit_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("arms", nargs="+", metavar="ARM")
    command.add_argument("--q", default="q", help="the discount rate")
    command.add_argument("--policy", default="gittins", help="gittins (default), myopic or continuous")


def _sampling_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--paths", default="10000", metavar="N", help="number of paths (default 10000)")
    command.add_argument("--seed", default="0", metavar="S", help="default 0")


def _bandit_commands(commands: _Commands) -> None:
    arms = '"Arm(BM(1), sigmoid, Exp(0.1))" "Arm(OU(2), x, Exp(1), start=0.5)" --q 0.5'
    value = _command(commands, "value", "the exact value of a policy", f"{arms} --policy myopic --digits 10")
    _bandit_options(value)
    _value_options(value)
    value.add_argument("--latex", action="store_true", help="print LaTeX, for math mode with amsmath")
    value.add_argument("--export", metavar="FILE.py", help="write a module that needs only NumPy")

    simulate = _command(commands, "simulate", "estimate the value of a policy from exact paths", f"{arms} --paths 1e5")
    _bandit_options(simulate)
    _sampling_options(simulate)
    simulate.add_argument("--horizon", metavar="T", help="when paths are cut off (default 25/q)")

    reproduce = _command(
        commands, "reproduce", "the tables and the figure of the paper, with exact values", "--out results"
    )
    reproduce.add_argument("--out", default="results", metavar="DIR", help="where the files go (default results)")
    _sampling_options(reproduce)
    _digits(reproduce, 9)
    _workers(reproduce)


def parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="symgittins",
        description="Derive, verify and export the formulas of Lévy fluctuation theory and of Gittins indices.",
        epilog='example:\n  symgittins index "BM(1)" --q 0.5 --holding "Exp(0.1)" --x 0 --digits 30\n\n' + _MODELS,
    )
    main.add_argument("--version", action="version", version=f"symgittins {__version__}")
    commands = main.add_subparsers(dest="command", metavar="COMMAND", required=True)
    _formula_commands(commands)
    _expect_command(commands)
    _passage_commands(commands)
    _verdict_commands(commands)
    _bandit_commands(commands)
    return main

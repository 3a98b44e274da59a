"""Judge an Identity: try to prove it, and compare its sides at seeded points on each model.

One point at which it fails refutes it. Agreement at the points makes it 'checked', which is no proof. It is 'proved' if
it also reduces exactly on every model that it names for that purpose. A proof needs fewer points beside it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.printing import text_of
from symgittins.numerics.precision import exclusive
from symgittins.verify.calls import LimitOf, ProcessFunction
from symgittins.verify.evidence import Evidence, nesting
from symgittins.verify.identity import Identity
from symgittins.verify.proof import Proof, prove
from symgittins.verify.sampler import NoPoint
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, PROVED, REFUTED, UNDECIDED, Verdict, weakest

_FEW_DIGITS = 6
"""For nested integrals, which are slow: beside a proof, and in a first search for a counterexample."""


def _proofs(trial: Trial, extra: Sequence[ProcessFunction], general: bool = True) -> list[Proof]:
    """One for each model that is named, or else none."""
    found = []
    for model in trial.identity.prove_on:
        if (proof := prove(trial.on(model, extra), general)) is None:
            return []
        found.append(proof)
    return found


def _points(evidence: Evidence, is_proved: bool, depth: int) -> Iterator[None]:
    """The points for one model. In a range of models, one that the conditions exclude is passed over."""
    identity, costly = evidence.trial.identity, evidence.costly
    try:
        if identity.points:
            yield from evidence.at_random(identity.points, identity.spread)
        elif is_proved:
            count = 1 if costly and (identity.is_range or depth > 1) else 2
            yield from evidence.at_random(count, 0.15 if depth > 1 else 1.0)
        elif identity.is_range and (not evidence.is_rational or (costly and depth > 1)):
            yield from evidence.at_random(1 if costly else 4, 0.7)
        else:
            count = (2 if identity.is_range or depth > 1 else 8) if costly else 16 if identity.is_range else 40
            yield from chain(evidence.at_random(count, 2.0 if costly else 3.0), evidence.at_features())
    except NoPoint:
        if not identity.is_range:
            raise


def _gathered(trials: list[Trial], is_proved: bool, seed: int) -> list[Evidence]:
    """The models take turns, so that a counterexample is met early. It ends the list."""
    identity, depth = trials[0].identity, nesting(sp.Tuple(trials[0].lhs, trials[0].rhs))
    is_brief = is_proved and not identity.points
    digits = min(identity.digits, _FEW_DIGITS) if is_brief and depth > 1 else identity.digits
    found: list[Evidence] = []

    def run(trial: Trial) -> Iterator[Evidence]:
        enough = (1 if depth > 1 else 2) <= sum(bool(e.verdict.points) for e in found if e.costly)
        if not (is_brief and enough):
            found.append(evidence := Evidence(trial, digits, seed))
            is_open = any(e.verdict.status == UNDECIDED for e in found)
            is_slow = is_brief or is_open or sp.Tuple(trial.lhs, trial.rhs).has(LimitOf)
            if not (is_slow and identity.is_range and evidence.costly and not evidence.is_rational):
                yield from (evidence for _ in _points(evidence, is_proved, depth))

    runs = [run(trial) for trial in trials]
    while runs:
        for turn in list(runs):
            if (evidence := next(turn, None)) is None:
                runs.remove(turn)
            elif evidence.verdict.status == REFUTED:
                return [evidence]
    if not (tried := [e for e in found if e.verdict.points or e.verdict.status != CHECKED]):
        raise NoPoint.of(trials[0].assumptions)
    return tried


def _method(identity: Identity, proofs: list[Proof], evidence: list[Evidence]) -> str:
    """In words, what was done for an identity that holds at its points."""
    steps, is_equation = [], identity.relation == "="
    if proofs:
        scope = ", ".join(dict.fromkeys(proof.scope for proof in proofs if proof.scope))
        steps.append(
            ("reduced exactly to zero" if is_equation else "shown by the signs of its terms")
            + f" for {scope}" * bool(scope)
        )
    count = sum(len(e.verdict.points) for e in evidence)
    models = ", ".join(str(e.trial.family) for e in evidence if e.trial.family and e.verdict.points)
    agreement = f"agrees to {evidence[0].verdict.digits} digits" if is_equation else "holds"
    steps.append(f"{agreement} at {count} point{'s' * (count != 1)}" + f" for {models}" * bool(models))
    if orders := [e.remark for e in evidence if e.remark]:
        steps.append(f"the gap closes at {', '.join(orders)}")
    return "; ".join([*steps, *[identity.how] * bool(identity.how)])


def _stands(proofs: list[Proof], evidence: list[Evidence]) -> bool:
    """A proof that divides by what is zero at every point says nothing."""
    agreeing = [e for e in evidence if e.verdict.points]
    with suppress(InputError):
        return bool(agreeing) and all(any(e.is_seen_non_zero(d) for e in agreeing) for p in proofs for d in p.divisors)
    return False


def _judged(
    identity: Identity, trials: list[Trial], extra: Sequence[ProcessFunction], seed: int, steps: bool
) -> Verdict:
    proofs = _proofs(trials[0], extra)
    is_slow = not identity.points and nesting(sp.Tuple(trials[0].lhs, trials[0].rhs)) > 1
    evidence = _gathered(trials, bool(proofs) or is_slow, seed)
    if is_slow and not proofs and evidence[0].verdict.status == CHECKED:
        evidence = _gathered(trials, False, seed)
    if evidence[0].verdict.status != REFUTED and proofs and not _stands(proofs, evidence):
        proofs = [] if identity.is_range else _proofs(trials[0], extra, general=False)
        evidence = evidence if identity.points else _gathered(trials, False, seed)
        proofs = proofs if _stands(proofs, evidence) else []
    if evidence[0].verdict.status == REFUTED:
        return evidence[0].verdict
    points = tuple(point for e in evidence for point in e.verdict.points)
    undecided = [e.verdict for e in evidence if e.verdict.status == UNDECIDED]
    if undecided and not proofs:
        return replace(undecided[0], points=points)
    assumed = [*evidence[0].verdict.assumptions]
    for proof in proofs:
        assumed += [*(f"{text_of(divisor)} != 0" for divisor in proof.divisors), *proof.conditions]
    return replace(
        evidence[0].verdict,
        status=PROVED if proofs else CHECKED,
        method=_method(identity, proofs, evidence),
        points=points,
        assumptions=tuple(dict.fromkeys(assumed)),
        steps=tuple(step for proof in proofs for step in proof.steps()) if steps and proofs else None,
    )


@exclusive()
def judge(identity: Identity, extra: Sequence[ProcessFunction] = (), seed: int = 0, steps: bool = False) -> Verdict:
    """The verdict on an identity whose sides may use the `extra` functions besides those of `check`.

    A proof counts only if no point contradicts it, and a point that cannot be computed is never a pass. With `steps`,
    the verdict has the lines of its proof.
    """
    trials = [Trial(identity, identity.check_on[0], extra)]
    trials += [trials[0].on(model, extra) for model in identity.check_on[1:]]
    verdicts, covered = [_judged(identity, trials, extra, seed, steps)], set()
    for excluding, edge in trials[0].edges() if len(trials) == 1 and verdicts[0] else ():
        verdicts.append(judge(edge, extra, seed, steps))
        covered |= set(map(text_of, excluding))
    verdict = weakest(verdicts)
    if verdict and covered:
        edge_only = {words for other in verdicts[1:] for words in other.assumptions if " = " in words}
        dropped = covered | (edge_only - set(verdicts[0].assumptions))
        verdict = replace(verdict, assumptions=tuple(words for words in verdict.assumptions if words not in dropped))
    return verdict

"""Judge an Identity: try to prove it, and search for a point at which it fails.

One such point refutes it. It is 'proved' if it reduces exactly, and all that the proof needs is shown. A proof that
needs more leaves it 'undecided'. Without a proof, agreement at the points makes it 'checked'.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.printing import text_of
from symgittins.expressions.transforms import SAMPLED_LIMIT
from symgittins.numerics.precision import exclusive
from symgittins.verify.calls import ProcessFunction
from symgittins.verify.identity import Identity
from symgittins.verify.proof import Proof, prove
from symgittins.verify.refutation.comparison import INFINITE, NO_VALUE, NOT_REAL, TIED
from symgittins.verify.refutation.evidence import DOUBTFUL, EDGE, RANDOM, Finding, is_rational
from symgittins.verify.refutation.exact_values import limits_in
from symgittins.verify.refutation.search import Search, cost
from symgittins.verify.side_conditions import Smooth
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, PROVED, REFUTED, UNDECIDED, Verdict, weakest


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{('es' if noun.endswith('s') else 's') * (count != 1)}"


def _obstacle(search: Search) -> Finding | None:
    """A point that keeps agreement elsewhere from counting.

    A point at an edge or a switch may be a removable singularity. Deep cancellation, and a drawn process that is
    out of reach, are excused while most points agree. The verdict counts all of these.
    """
    findings = [(finding, evidence) for evidence in search.evidence for finding in evidence.findings]
    agreeing, excused = sum(f.outcome.status == CHECKED for f, _ in findings), []
    for finding, evidence in findings:
        status, is_inverted = finding.outcome.status, search.trial.identity.is_range and not is_rational(evidence.trial)
        # An integral that cannot be computed may be one that diverges.
        is_strict = not search.trial.identity.is_range or (cost(search.trial.claim) and not is_inverted)
        is_failure = status == NOT_REAL or (status == UNDECIDED and is_strict)
        if status in (INFINITE, DOUBTFUL) or (finding.kind == RANDOM and is_failure):
            return finding
        elsewhere = {f.outcome.status for f in evidence.findings if f.kind == RANDOM}
        if status == TIED and finding.kind == EDGE and not is_inverted and elsewhere <= {CHECKED, NO_VALUE}:
            return finding  # only there are the sides so close, so they may well be equal
        if status not in (CHECKED, NO_VALUE) and finding.kind == RANDOM:
            excused.append(finding)
    if len(excused) > agreeing:
        return excused[0]
    return None if agreeing else findings[0][0]


def _agreement(search: Search) -> list[str]:
    """In words, what the points showed, and what they left out."""
    identity, words = search.trial.identity, []
    counts = {e: count for e in search.evidence if (count := sum(f.outcome.status == CHECKED for f in e.findings))}
    for digits in sorted({e.digits for e in counts}, reverse=True) if identity.relation == "=" else [0] * bool(counts):
        some = [e for e in counts if digits in (0, e.digits)]
        models = list(dict.fromkeys(str(e.trial.family) for e in some if e.trial.family))
        whose = f"{_counted(len(models), 'random process')}" if identity.is_range else ", ".join(models)
        how = f"agrees to {digits} digits" if digits else "holds"
        words.append(f"{how} at {_counted(sum(counts[e] for e in some), 'point')}" + f" for {whose}" * bool(models))
    outcomes = [finding.outcome for evidence in search.evidence for finding in evidence.findings]
    statuses = Counter(outcome.status for outcome in outcomes)
    if statuses[NO_VALUE]:
        words.append(f"a side has no value at {_counted(statuses[NO_VALUE], 'point')}")
    if failed := len(outcomes) - statuses[CHECKED] - statuses[NO_VALUE]:
        words.append(f"{_counted(failed, 'point')} could not be settled")
    if not search.is_brief and any(SAMPLED_LIMIT in outcome.rests_on for outcome in outcomes):
        words.append("points far out stand for a limit")
    for reason in dict.fromkeys(search.left_out.values()) if not search.is_brief else ():
        kinds = [kind for kind, why in search.left_out.items() if why == reason]
        words.append(f"no process was tried with {' or '.join(kinds)}, since {reason}")
    return words + list(dict.fromkeys(remark for evidence in search.evidence for remark in evidence.remarks))


def _holds_if(attempt: Proof | None) -> str:
    """The conditions under which a proof that fell short does hold, as `--where` reads them."""
    if attempt is None or not attempt.shown:
        return ""
    labels = sorted(attempt.shown, key=len)[:2] if attempt.gaps else [()]
    if [len(label) for label in labels] == [1, 1] and isinstance(equation := labels[1][0], sp.Eq):
        (strict,), gap = labels[0], equation.lhs - equation.rhs
        labels = [(strict.weak,)] if strict.lhs - strict.rhs in (gap, -gap) else labels
    return ", or if ".join(" and ".join(map(text_of, (*label, *attempt.needs))) for label in labels)


def _refuted(verdict: Verdict, finding: Finding, relation: str) -> Verdict:
    method = "the sides differ" if relation == "=" else "the inequality fails"
    method += f" at {finding.where}" * bool(finding.where)
    if finding.outcome.rests_on:
        method += f". The values are not certified: they rest on {'; '.join(finding.outcome.rests_on)}"
    return replace(verdict, status=REFUTED, method=method, counterexample=finding.counterexample(), digits=None)


def _is_by_convention(trial: Trial, attempt: Proof | None) -> bool:
    """Whether a claim for all processes can fail only where a derivative in it does not exist in the usual sense."""
    if attempt is None or attempt.gaps or not trial.identity.is_range or limits_in(trial.claim):
        return False
    return all(isinstance(need, Smooth) for need in attempt.needs)


def _judged(trial: Trial, extra: Sequence[ProcessFunction], seed: int, steps: bool) -> Verdict:
    identity = trial.identity
    attempts = [prove(trial.on(model, extra)) for model in identity.prove_on]
    proofs = [proof for proof in attempts if proof] if all(attempts) else []
    attempt = next((proof for proof in attempts if proof is not None and not proof), None)
    is_slow = not identity.points and cost(trial.claim) > 1
    search = Search(trial, extra, seed, is_brief=bool(proofs) or is_slow).run() if proofs or is_slow else None
    if search is None or not (proofs or search.refutation or _obstacle(search)):
        search = Search(trial, extra, seed, is_brief=False).run(attempt)
    assumed = [*(f"{s} = {text_of(value)}" for s, value in trial.solutions.items()), *trial.assumptions.in_words()]
    assumed += trial.in_words
    verdict = Verdict(identity.name, identity.statement, CHECKED, "", tuple(assumed), latex=trial.latex)
    condition = _holds_if(attempt)
    if search.refutation is not None and _is_by_convention(trial, attempt):
        method = f"it fails at {search.refutation.where}, where W has a kink, and a derivative is from the right"
        return replace(verdict, status=UNDECIDED, method=f"{method}. It holds if {condition}")
    if search.refutation is not None:
        verdict = _refuted(verdict, search.refutation, identity.relation)
        return replace(verdict, method=verdict.method + f". It holds if {condition}" * bool(condition))

    findings = [finding for evidence in search.evidence for finding in evidence.findings]
    points = tuple(finding.place for finding in findings if finding.outcome.status == CHECKED)
    verdict = replace(verdict, points=points, digits=search.evidence[0].digits)
    words = [*_agreement(search), *[identity.how] * bool(identity.how)]
    # A proof of a claim that is defined nowhere says nothing.
    may_be_void = any(proof.defined for proof in proofs) or all(f.outcome.status == NO_VALUE for f in findings)
    if proofs and (points or not may_be_void) and all(f.outcome.status != DOUBTFUL for f in findings):
        scope = ", ".join(dict.fromkeys(proof.scope for proof in proofs if proof.scope))
        how = "reduced exactly to zero" if identity.relation == "=" else "shown by the signs of its terms"
        assumed += [text_of(condition) for proof in proofs for condition in proof.defined]
        return replace(
            verdict,
            status=PROVED,
            method="; ".join([how + f" for {scope}" * bool(scope), *words]),
            assumptions=tuple(dict.fromkeys(assumed)),
            steps=tuple(step for proof in proofs for step in proof.steps()) if steps else None,
        )
    is_in_words = attempt is not None and any(isinstance(need, Unverified) for need in attempt.needs)
    advice = f"It holds if {condition}. If that is meant, {'name a process' if is_in_words else 'add it with --where'}"
    if (obstacle := _obstacle(search)) is not None:
        advice = advice if condition else "If it needs a condition, give it with --where"
        method = obstacle.outcome.reason + f" (at {obstacle.where})" * bool(obstacle.where)
        has_advice = condition or obstacle.outcome.status == INFINITE
        return replace(verdict, status=UNDECIDED, method=method + f". {advice}" * bool(has_advice))
    if attempt is not None and attempt.needs:
        method = f"the proof needs a condition, and no counterexample was found without it. {advice}"
        return replace(verdict, status=UNDECIDED, method=method)
    return replace(verdict, method="; ".join(words))


@exclusive()
def judge(identity: Identity, extra: Sequence[ProcessFunction] = (), seed: int = 0, steps: bool = False) -> Verdict:
    """The verdict on an identity whose sides may use the `extra` functions besides those of `check`.

    A proof counts only if no point contradicts it, and a point that cannot be computed is never a pass. With `steps`,
    the verdict has the lines of its proof.
    """
    trial = Trial(identity, identity.check_on[0], extra)
    verdicts, covered = [_judged(trial, extra, seed, steps)], set()
    for excluding, edge in trial.edges() if len(identity.check_on) == 1 and verdicts[0] else ():
        verdicts.append(judge(edge, extra, seed, steps))
        covered |= set(map(text_of, excluding))
    verdict = weakest(verdicts)
    if verdict and covered:
        edge_only = {words for other in verdicts[1:] for words in other.assumptions if " = " in words}
        dropped = covered | (edge_only - set(verdicts[0].assumptions))
        verdict = replace(verdict, assumptions=tuple(words for words in verdict.assumptions if words not in dropped))
    return verdict

"""Where to look for a counterexample: on which processes, at how many points, and in which narrow regions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.special import Slope
from symgittins.expressions.symbols import unused
from symgittins.fluctuation.scale_by_inversion import MittagLefflerFunctions
from symgittins.models.process import Process
from symgittins.verify.calls import Call, ProcessFunction
from symgittins.verify.proof import Proof
from symgittins.verify.refutation.evidence import Evidence, Finding, is_rational
from symgittins.verify.refutation.exact_values import is_limit, limits_in
from symgittins.verify.refutation.features import coincidences
from symgittins.verify.refutation.processes import Drawn, diffusions, spectrally_negative, with_a_free_drift
from symgittins.verify.refutation.sampler import NoPoint
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, REFUTED

_FEW_DIGITS = 6
"""For nested integrals, which are slow: beside a proof, and in a first search for a counterexample."""
_INVERTED_DIGITS = 12
"""For a drawn process whose exponent is not rational."""


def cost(expr: sp.Basic) -> int:
    """How deep the integrals of an expression are nested. A limit of an integral counts as one more."""
    inside = max(map(cost, expr.args), default=0)
    return inside + (isinstance(expr, sp.Integral) or (inside > 0 and is_limit(expr)))


@dataclass
class Search:
    """One search for a counterexample to a trial. Beside a proof, it `is_brief`.

    If the identity `is_range`, the trial is for no process or for a general one, and the processes are drawn.

    Attributes:
        evidence: For each process and region that was tried.
        left_out: The kinds of process that were drawn and not tried, each with the reason.
        refutation: The first point at which the claim failed, if any.
    """

    trial: Trial
    extra: Sequence[ProcessFunction]
    seed: int
    is_brief: bool
    evidence: list[Evidence] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    refutation: Finding | None = None

    def __post_init__(self) -> None:
        claim, identity = self.trial.claim, self.trial.identity
        self._depth, self._kinds = cost(claim), set[str]()
        limits = limits_in(claim)
        self._has_limits, self._goes_far = bool(limits), any(sp.oo in part.args for part in limits)
        is_slow = self.is_brief and not identity.points and self._depth > 1
        self._digits = min(identity.digits, _FEW_DIGITS) if is_slow else identity.digits

    def _drawn(self) -> Iterator[Drawn]:
        general = self.trial.family
        if general is None:
            return diffusions(self.seed)
        return spectrally_negative(general, self.seed, 0.5 if self._depth or self.is_brief or self._goes_far else 3.0)

    def _started(self, trial: Trial, conditions: Sequence[sp.Basic] = ()) -> Evidence | None:
        """None if the conditions exclude the process."""
        narrowed = trial.within(conditions) if conditions else trial
        fixed = {symbol: value for symbol, value in narrowed.solutions.items() if symbol not in trial.solutions}
        is_inverted = trial.identity.is_range and not is_rational(trial)
        digits = min(self._digits, _INVERTED_DIGITS) if is_inverted else self._digits
        confirms = not self.is_brief and len(self.evidence) < 2
        evidence = Evidence(narrowed, digits, self.seed + len(self.evidence), fixed, confirms)
        if not evidence.is_admitted:
            return None
        self.evidence.append(evidence)
        return evidence

    def _on_a_named_process(self, trial: Trial) -> Iterator[Finding]:
        if (evidence := self._started(trial)) is None:
            raise NoPoint.of(trial.assumptions)
        identity, costly, depth = trial.identity, evidence.costly, self._depth
        if identity.points:
            yield from evidence.at_random(identity.points, identity.spread)
        elif self.is_brief:
            yield from evidence.at_random(1 if depth > 1 else 2, 0.15 if depth > 1 else 1.0)
        else:
            yield from evidence.at_random((2 if depth > 1 else 8) if costly else 40, 2.0 if costly else 3.0)
            yield from chain(evidence.at_edges((2 if depth > 1 else 8) if costly else 40), evidence.at_features())

    def _on_a_drawn_process(self, evidence: Evidence, kind: str, rank: int) -> Iterator[Finding]:
        """The first few that the conditions admit get more points, and those that are costly get few."""
        if self.is_brief:
            yield from evidence.at_random(1 if evidence.costly else 2, 0.15 if self._depth > 1 else 1.0)
        elif self._depth:
            count = 2 if rank < 4 and self._depth == 1 else 1
            yield from evidence.at_random(count, 2.0 if is_rational(evidence.trial) else 0.5)
            yield from chain(evidence.at_edges(6), evidence.at_features()) if rank < 2 and self._depth == 1 else ()
            yield from islice(evidence.at_features(), 6 * (kind == "atoms"))
        elif evidence.costly:
            yield from evidence.at_random(2, 1.0)
            yield from evidence.at_edges(4 if rank < 2 else 1)
            yield from islice(evidence.at_features(), 12) if rank < 2 or not self._has_limits else ()
        else:
            yield from evidence.at_random(8, 3.0)
            yield from evidence.at_edges(30 if rank < 3 else 3)
            yield from evidence.at_features() if rank < 4 or not is_rational(evidence.trial) else ()

    def _is_enough(self, drawn: Drawn, trial: Trial) -> bool:
        """Whether to pass over a process. Unless there is a proof, the verdict then says so."""
        tried = [e for e in self.evidence if any(f.outcome.status == CHECKED for f in e.findings)]
        if self.is_brief:
            most = 4 if not any(e.costly for e in tried) else 1 if self._depth > 1 else 2
            return len(tried) >= most or bool(tried and not is_rational(trial))
        is_closed_form = is_rational(trial) or MittagLefflerFunctions.applies(drawn.process.dynamics.free.exponent)
        is_slow = not is_closed_form and any(c.name not in ("psi", "Phi") for c in trial.claim.atoms(Call))
        if drawn.kind == "atoms" and self._depth == 1 and trial.claim.has(Slope) and not trial.claim.has(sp.oo):
            return False  # a derivative under an integral may hide a jump
        if (self._depth > 1 and len(tried) >= 4) or (is_slow and (self._depth or self._goes_far)):
            if drawn.kind not in self._kinds:
                self.left_out[drawn.kind] = "that would be slow"
            return True
        return False

    def _over(self, processes: Iterator[Drawn]) -> Iterator[Finding]:
        """Each process gets its first point before any gets the rest, so that a counterexample is met early. Those
        that need inversion come after all that, so that it is certified if it can be.
        """
        first: list[Iterator[Finding]] = []
        last: list[Iterator[Finding]] = []
        refusal = None
        for drawn in processes:
            try:
                trial = self.trial.on(drawn.process, self.extra)
                if not self._is_enough(drawn, trial) and (evidence := self._started(trial)) is not None:
                    self._kinds.add(drawn.kind)
                    points = self._on_a_drawn_process(evidence, drawn.kind, len(first) + len(last))
                    (first if is_rational(trial) else last).append(points)
                    yield from islice(points, int(is_rational(trial) or self.is_brief))
            except NoPoint:  # the conditions exclude it
                continue
            except InputError as error:
                refusal = refusal or error
                self.left_out.setdefault(drawn.kind, "the claim is refused for it")
        if refusal is not None and not self.evidence:
            raise refusal
        for points in first + last:
            with suppress(NoPoint):
                yield from points

    def _free_drifts(self) -> Iterator[Drawn]:
        names = {symbol.name for symbol in sp.Tuple(self.trial.claim, *self.trial.stated).atoms(sp.Symbol)}
        names |= {*self.trial.language.definitions, *(symbol.name for symbol in self.trial.solutions)}
        general: Process | None = self.trial.family
        return with_a_free_drift(general, self.seed, unused("drift_", names)) if general else iter(())

    def _in_region(self, trials: list[Trial], conditions: Sequence[sp.Basic]) -> Iterator[Finding]:
        """A few points at which further conditions hold, on the processes of the trials, or with a free drift."""
        drifting = (self.trial.on(drawn.process, self.extra) for drawn in self._free_drifts())
        count, most = 0, 1 if self._depth > 1 else 3
        for trial in chain(trials, drifting if self.trial.identity.is_range else ()):
            given = list(map(trial.for_its_process, conditions))
            with suppress(InputError):  # the region has no point for this process
                if count < most and (evidence := self._started(trial, given)) is not None:
                    yield from evidence.at_random(1 if evidence.costly else 3, 1.0)
                    count += 1

    def _regions(self, attempt: Proof | None) -> Iterator[Sequence[sp.Basic]]:
        """Where a proof failed or its needs do, the closed bounds that are not rational, and the `coincidences`."""
        if attempt is not None:
            yield from ([sp.Eq(*need.args, evaluate=False)] for need in attempt.needs if isinstance(need, sp.Ne))
            yield from filter(None, attempt.gaps)
        for c in self.trial.assumptions.conditions:
            if isinstance(c, sp.Ge | sp.Le) and not all(side.is_Symbol or side.is_Rational for side in c.args):
                yield [sp.Eq(*c.args, evaluate=False)]
        yield from ([sp.Eq(gap, 0, evaluate=False)] for gap in coincidences(self.trial)[: 2 if self._depth else 6])

    def _findings(self, attempt: Proof | None) -> Iterator[Finding]:
        identity = self.trial.identity
        if identity.is_range:
            yield from self._over(self._drawn())
            if not any(e.findings for e in self.evidence):
                with suppress(InputError):
                    yield from self._over(self._free_drifts())
        else:
            others = (self.trial.on(model, self.extra) for model in identity.check_on[1:])
            yield from chain.from_iterable(map(self._on_a_named_process, chain([self.trial], others)))
        if not (served := [e for e in self.evidence if e.findings]):
            raise NoPoint.of(self.trial.assumptions)
        trials = [e.trial for e in served if is_rational(e.trial) or not (e.costly and identity.is_range)]
        for conditions in () if self.is_brief or identity.points else self._regions(attempt):
            yield from self._in_region(trials, conditions)

    def run(self, attempt: Proof | None = None) -> "Search":
        """It ends at the first counterexample. `attempt` is a proof that fell short."""
        self.refutation = next((f for f in self._findings(attempt) if f.outcome.status == REFUTED), None)
        return self

"""Run the catalogue of the paper."""

import difflib
from collections.abc import Callable, Iterable

from symgittins.errors import InputError, brief
from symgittins.parallel import as_they_finish
from symgittins.verify.catalogue import (
    bandits,
    diffusions,
    extensions,
    lemma_b1,
    reflected,
    scale_functions,
    stopping,
    wiener_hopf,
)
from symgittins.verify.crosschecks.functions import SECOND_ROUTES
from symgittins.verify.identity import Identity
from symgittins.verify.judge import judge
from symgittins.verify.verdict import Verdict

CATALOGUE: dict[str, Identity] = {
    identity.name: identity
    for topic in (bandits, stopping, wiener_hopf, scale_functions, reflected, lemma_b1, diffusions, extensions)
    for identity in topic.IDENTITIES
}


def _spelling(name: str) -> str:
    words = "-".join(name.lower().replace("_", " ").split())
    return words.replace("proposition", "prop").replace("thm", "theorem")


def select(names: Iterable[str]) -> list[str]:
    """The entries of these names; 'lemma-B.1*' takes in the steps too. No names means all."""
    chosen = []
    for name in names:
        wanted = _spelling(str(name))
        found = [
            n for n in CATALOGUE if n.lower() == wanted or (wanted[-1:] == "*" and n.lower().startswith(wanted[:-1]))
        ]
        if not found:
            close = difflib.get_close_matches(wanted, CATALOGUE, 3)
            hint = f"Did you mean {' or '.join(close)}? " if close else ""
            raise InputError(
                f"the catalogue has no entry {brief(name)!r}. {hint}'symgittins verify --list' shows them all"
            )
        chosen += found
    return list(dict.fromkeys(chosen or CATALOGUE))


def _judge(name: str) -> Verdict:
    return judge(CATALOGUE[name], SECOND_ROUTES)


def verify_paper(
    *names: str, workers: int = 1, progress: Callable[[Verdict, int, int], None] | None = None
) -> list[Verdict]:
    """Verdicts on the results of the paper with these names, or on all of them.

    More than one worker means processes. `progress` gets each verdict, how many are done, and how many there are.

    >>> verify_paper("W-transform")[0].status
    'proved'
    """
    chosen, done = select(names), {}
    slow_first = sorted(chosen, key=lambda name: -min(CATALOGUE[name].lhs.count("Integral"), 2))
    for _, verdict in as_they_finish(_judge, [(name,) for name in slow_first], workers):
        done[verdict.name] = verdict
        if progress:
            progress(verdict, len(done), len(chosen))
    return [done[name] for name in chosen]

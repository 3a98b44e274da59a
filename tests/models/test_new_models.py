"""A law that a user adds in a file, as docs/architecture.md shows. Laws register, so each test has its own process."""

import mpmath as mp
import pytest
from oracles import agree

MODULE = '''
from dataclasses import dataclass

import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class FirstPassage(Law):
    """The time that a Brownian motion takes to reach `level`."""

    level: Positive

    def transform(self, s):
        return sp.exp(-self.level * sp.sqrt(2 * s))
'''
POSTPONED = "from __future__ import annotations\n"
USE = """
import first_passage
import symgittins as sg

print(sg.gittins_index("Arm(BM(1), x, FirstPassage(1))", q=0.5).evaluate(x=0, digits=10))
print(sg.FirstPassage("a").conditions)
try:
    sg.FirstPassage(-1)
except sg.InputError as error:
    print(error)
"""


@pytest.mark.parametrize("header", ["", POSTPONED], ids=["plain annotations", "postponed annotations"])
def test_a_law_in_a_module_of_its_own(header, tmp_path, fresh_python):
    (tmp_path / "first_passage.py").write_text(header + MODULE)
    index, conditions, refusal = fresh_python(USE).splitlines()
    # Spitzer's series. At the n-th decision the discounted state has the density n K1(r)/(π r), with r² = n² + y².
    assert agree(index, mp.fsum(mp.besselk(0, n) for n in range(1, 30)) / mp.pi, 9)
    assert conditions == "[a > 0]"
    assert "level = -1, but it must be positive" in refusal


def test_a_field_without_a_domain_is_named(tmp_path, fresh_python):
    (tmp_path / "first_passage.py").write_text(POSTPONED + MODULE.replace("level: Positive", "level: float"))
    program = "import first_passage\ntry: first_passage.FirstPassage(1)\nexcept TypeError as error: print(error)"
    assert "FirstPassage.level is annotated float" in fresh_python(program)

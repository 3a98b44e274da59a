"""The package reads its own files, the kernels and the printed tables, also when it is imported from a zip archive."""

import runpy
import zipfile
from pathlib import Path

import mpmath as mp
import pytest
from oracles import agree, one_sided_index, sigmoid, snlp

import symgittins as sg
from symgittins.bandit.experiments import rows

WHERE_FROM = """
import sys, zipimport
own = [module for name, module in sys.modules.items() if name.partition(".")[0] == "symgittins"]
assert own and all(isinstance(module.__spec__.loader, zipimport.zipimporter) for module in own)
"""


@pytest.fixture
def from_zip(tmp_path, fresh_python):
    """Like `fresh_python`, and it fails unless every module of the package came from the archive."""
    package, archive = Path(sg.__file__).parent, tmp_path / "package.zip"
    with zipfile.ZipFile(archive, "w") as file:
        for path in package.rglob("*"):
            if path.suffix in (".py", ".csv"):
                file.write(path, path.relative_to(package.parent))
    return lambda program: fresh_python(program + WHERE_FROM, source=archive)


def test_export(from_zip, tmp_path):
    """With a symbol in the exponent, the module also needs the root finder, which lies outside export/kernels."""
    from_zip("import symgittins as sg; sg.gittins_index('Arm(SNLP(mu, 1, 6, 2), sigmoid, Exp(1))', 0.5).export('g.py')")
    function = runpy.run_path(tmp_path / "g.py")["gittins_index"]
    assert agree(function(0, mu=1), one_sided_index(snlp(1, 1, 6, 2), mp.mpf(0.5), 1, sigmoid, 0), 12)


def test_the_printed_tables(from_zip):
    printed = from_zip("from symgittins.bandit.experiments import rows; print(*map(ascii, rows()), sep='\\n')")
    assert printed.splitlines() == [ascii(row) for row in rows()]
    assert len(rows()) == 31

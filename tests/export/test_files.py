"""A file is written whole or not at all."""

import os

import pytest

import symgittins as sg


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_export_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, step):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "index.py").write_text("old")
    monkeypatch.setattr(os, step, full)
    with pytest.raises(sg.InputError, match="No space"):
        sg.scale_function("BM(1)", 1).export(tmp_path / "index.py")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"index.py": "old"}

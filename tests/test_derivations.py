import pytest

from derivations import _writing
from derivations.__main__ import main, topics


def test_check_fails_until_the_derivation_is_rerun(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_writing, "ROOT", tmp_path)
    path = tmp_path / "kinalg/_generated/closed_forms.py"
    assert main(["--check", "closed_forms"]) == 1 and not path.exists()
    assert "closed_forms.py out of date" in capsys.readouterr().out
    assert main(["closed_forms"]) == 0
    assert main(["--check", "closed_forms"]) == 0
    path.write_text(path.read_text() + "# edited\n")
    assert main(["--check", "closed_forms"]) == 1


def test_an_unknown_topic_is_refused_with_the_known_ones(capsys):
    with pytest.raises(SystemExit):
        main(["elbow"])
    assert "raghavan_roth" in topics() and "raghavan_roth" in capsys.readouterr().err

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from support import DECAY, DRUG, PROBLEM, command

import phibar


def test_every_flag_is_a_documented_keyword() -> None:
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command("reduce", "--help"), re.MULTILINE))
    keywords = {flag.replace("-", "_") for flag in flags if not flag.startswith("no-")} - {"help", "verbose", "task"}
    settings = phibar.settings()
    assert "max_odes" in keywords and keywords <= set(settings.index)
    assert (settings["meaning"] != "").all()
    assert all(f"  {keyword}: " in str(phibar.Model.reduce.__doc__) for keyword in keywords)


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("reduce", {"tolerence": 0.1}, "did you mean `tolerance`"),
        ("reduce", {"timelimit": 1}, "did you mean `time_limit`"),
        ("simulate", {"step": 5}, "did you mean `steps`"),
        ("simulate", {"vary": {"A": [1]}}, "`vary` has no meaning for simulate"),
        ("simulate", {"steps": -1}, "`steps` must be a whole number"),
        ("simulate", {"rtol": 0}, "`rtol` must be"),
        ("simulate", {"time": float("nan")}, "^the settings: `time` must be"),
        ("simulate", {"time": object()}, "`time` cannot hold"),
        ("simulate", {"observe": 'Z"\n\x7f'}, "has nothing called"),
        ("simulate", {"conditions": {"low": {"A": 1}}}, "name it with `condition`"),
        ("reduce", {"time_limit": -1}, "^the settings: `time_limit` must be"),
        ("reduce", {"fitness": {"kind": "featurs"}}, "^the settings: `featurs` .* did you mean `features`"),
    ],
)
def test_a_bad_setting_is_refused(decay: phibar.Model, method: str, settings: dict[str, Any], message: str) -> None:
    with pytest.raises(phibar.Error, match=message):
        getattr(decay, method)(**settings)


def test_a_problem_refuses_what_its_tables_say() -> None:
    with pytest.raises(phibar.Error, match="`time` has no meaning for a PEtab problem"):
        phibar.read(PROBLEM).reduce(time=1)


def test_numpy_and_pandas_give_values(decay: phibar.Model) -> None:
    conditions = pd.DataFrame({"A": [1, np.nan], "cleave.k": [np.nan, 2]}, index=["low", "fast"])
    shared: dict[str, Any] = {"time": np.int64(1), "observe": np.array(["A"]), "conditions": conditions, "rest": None}
    assert decay.simulate(condition="low", **shared)["A"].iloc[0] == 1
    assert decay.simulate(condition="fast", **shared)["A"].iloc[-1] == pytest.approx(4 * np.exp(-2))
    assert decay.simulate(time=1, set=pd.Series({"A": 3.0}))["A"].iloc[0] == 3


def test_a_regimen_is_a_dict_or_a_row() -> None:
    model = phibar.read_model(DRUG / "model.xml")
    wanted = model.simulate(task=DRUG / "task.toml", condition="tablets")
    regimens = {"tablets": {"to": "Tablet", "amount": 200, "every": 12, "times": 6}, "shot": {"to": "C", "amount": 1}}
    for given in (regimens, pd.DataFrame.from_dict(regimens, orient="index")):
        assert model.simulate(observe="C", time=96, regimens=given, condition="tablets").equals(wanted)


def test_set_adds_to_that_of_the_task_file(decay: phibar.Model, tmp_path: Path) -> None:
    task = tmp_path / "task.toml"
    task.write_text("time = 1\nset = { A = 2, cleave.k = 9 }")
    curve = decay.simulate(task=task, set={"cleave.k": 1})["A"]
    assert curve.iloc[-1] == pytest.approx(2 * np.exp(-1))


def test_new_values_make_a_new_model(decay: phibar.Model) -> None:
    changed = phibar.read_model(decay.with_values({"A": 1}).sbml)
    assert [model.simulate(time=1)["A"].iloc[0] for model in (changed, decay)] == [1, 4]


def test_no_result_replaces_its_input(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "reduced.xml").write_bytes(DECAY.read_bytes())
    monkeypatch.chdir(tmp_path)
    result = phibar.read_model("reduced.xml").reduce(time=1)
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(phibar.Error):
        result.write(tmp_path)
    assert (tmp_path / "reduced.xml").read_bytes() == DECAY.read_bytes()

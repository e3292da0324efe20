import subprocess
import sys
from pathlib import Path

import COPASI
import numpy as np
import pytest
from support import DECAY, refusal

import phibar

ANTIMONY = "A -> B; k*A\nA = 2; B = 0; k = 0.5\n"


@pytest.mark.parametrize("extension", [".xml", ".omex", ".cps", ".ant"])
def test_what_is_saved_reads_back(result: phibar.Reduction, extension: str, tmp_path: Path) -> None:
    path = tmp_path / f"small{extension}"
    result.save(path)
    saved, own = (model.simulate(time=30, observe="pERK") for model in (phibar.read_model(path), result.model))
    np.testing.assert_allclose(saved, own, rtol=1e-5, atol=1e-8)


def test_copasi_has_the_time_course_and_the_plot(result: phibar.Reduction, tmp_path: Path) -> None:
    result.save(tmp_path / "small.cps")
    document = COPASI.CRootContainer.addDatamodel()
    assert document.loadModel(str(tmp_path / "small.cps"))
    task = document.getTask("Time-Course")
    assert task.getProblem().getDuration() == 30 and task.process(True)
    assert "ERK" in document.getPlotSpecification(0).getItem(0).getChannels()[1].getString()


def test_text_is_sbml_or_antimony() -> None:
    assert phibar.read_model("\n" + DECAY.read_text()).simulate(time=1)["A"].iloc[0] == 4
    assert phibar.read_model(ANTIMONY).simulate(time=2)["A"].iloc[-1] == pytest.approx(2 / np.e)


@pytest.mark.parametrize("name", ["bad.xml", "bad.cps", "bad.ant", "bad.yaml"])
def test_a_missing_or_broken_file_is_named(name: str, tmp_path: Path) -> None:
    with pytest.raises(phibar.Error, match=name):
        phibar.read(tmp_path / name)
    (tmp_path / name).write_text("<a -> ;; (")
    with pytest.raises(phibar.Error, match=name):
        phibar.read(tmp_path / name)


@pytest.mark.parametrize(
    ("module", "name", "advice"),
    [("COPASI", "small.cps", "pip install python-copasi"), ("antimony", "small.ant", "pip install antimony")],
)
def test_a_missing_extra_is_named(
    result: phibar.Reduction, module: str, name: str, advice: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(phibar.Error, match=advice):
        result.save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_an_unknown_extension_is_refused(result: phibar.Reduction, tmp_path: Path) -> None:
    with pytest.raises(phibar.Error, match="use .xml, .omex, .cps or .ant"):
        result.save(tmp_path / "small.txt")


@pytest.mark.parametrize("name", ["small.cps", "small.ant"])
def test_the_commands_advice_works(result: phibar.Reduction, name: str, tmp_path: Path) -> None:
    result.save(tmp_path / name)
    assert "`python -m phibar FILE model.xml`" in refusal("inspect", tmp_path / name)
    subprocess.run([sys.executable, "-m", "phibar", name, "model.xml"], cwd=tmp_path, check=True)
    assert phibar.read(tmp_path / "model.xml").describe()["size"]["odes"] == result.summary["odes"]["after"]

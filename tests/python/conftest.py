import matplotlib
import pytest
from support import DECAY, EGF

import phibar

matplotlib.use("agg")


@pytest.fixture(scope="session")
def decay() -> phibar.Model:
    return phibar.read_model(DECAY)


@pytest.fixture(scope="session")
def egf() -> phibar.Model:
    return phibar.read_model(EGF)


@pytest.fixture(scope="session")
def result(egf: phibar.Model) -> phibar.Reduction:
    return egf.reduce(observe=["pERK"], time=30, front=True)

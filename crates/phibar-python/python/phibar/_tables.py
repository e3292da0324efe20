"""Curves and CSV files as DataFrames."""

import io

import numpy as np
import pandas as pd

# Only these spell a missing number. pandas would also take a species called NA for one.
MISSING = ["", "NaN"]


def from_columns(names: list[str], doubles: bytearray) -> pd.DataFrame:
    values = np.frombuffer(doubles).reshape(len(names), -1)
    return pd.DataFrame(values.T, columns=names, copy=False)


def from_csv(text: bytes, separator: str = ",") -> pd.DataFrame:
    """With every digit of each number."""
    file = io.BytesIO(text)
    return pd.read_csv(file, sep=separator, float_precision="round_trip", keep_default_na=False, na_values=MISSING)

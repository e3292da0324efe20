"""Keywords as the text of a task file, so that one reader checks both."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Set

import numpy as np
import pandas as pd

from ._errors import Error


def document(settings: Mapping[str, object]) -> str:
    return "".join(f"{quoted(name)} = {literal(name, value)}\n" for name, value in settings.items())


def quoted(text: str) -> str:
    # TOML has JSON's escapes, and one more control character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def literal(setting: str, value: object) -> str:
    match value:
        case bool() | np.bool_():
            return "true" if value else "false"
        case numbers.Integral():
            return str(int(value))
        case numbers.Real():
            # A count may come as a float: from `1e3`, or from a column with a gap.
            number = float(value)
            return str(int(number)) if number.is_integer() and 0 < number < 2**53 else repr(number)
        case str():
            return quoted(value)
        case os.PathLike():
            return quoted(os.fsdecode(value))
        case np.ndarray():
            return literal(setting, value.tolist())
        case pd.DataFrame():
            return table(setting, ((name, row.dropna().to_dict()) for name, row in value.iterrows()))
        case pd.Series() if all(isinstance(label, str) for label in value.index):
            return table(setting, value.items())
        case Mapping():
            return table(setting, value.items())
        case Set():
            # A set's own order changes from one process to the next.
            return literal(setting, sorted(value, key=str))
        case Iterable() if not isinstance(value, bytes):
            return "[" + ", ".join(literal(setting, item) for item in value) + "]"
    kind = type(value).__name__
    raise Error(f"the settings: `{setting}` cannot hold a {kind}; give numbers, text, lists or dicts")


def table(setting: str, entries: Iterable[tuple[object, object]]) -> str:
    return "{" + ", ".join(f"{quoted(str(key))} = {literal(setting, value)}" for key, value in entries) + "}"

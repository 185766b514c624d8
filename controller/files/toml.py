"""TOML files, checked against a model. Every fault is reported with its file and key."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from controller.errors import InputError
from controller.files.text import decode, read_bytes
from controller.schema import explain

MAX_TOML_BYTES = 2**20

_SLIPS = (
    (r"\u00a0|\u202f", "the line holds a no-break space: retype it as a plain one"),
    (r"^\s*(//|;)", "a comment begins with #"),
    (r"^[^=#\"']*[^\x00-\x7f]", "a key is in Latin letters: this one has another, which may look the same"),
    (r"=\s*\d+\.\d+\.\d+\.\d", 'an address goes in quotes: "192.168.1.20"'),
    (r"=\s*[«“”„]", 'text goes in straight quotes: "…"'),
    (r"=\s*[−–—]", "write a minus as a hyphen"),
    (r"=\s*\d\d?[./]\d\d?[./]\d", 'write a date as 2026-12-21, or in quotes: "21.12.2026"'),
    (r"=\s*[-+]?\d+[, ]\d", "write a number with a decimal point and no spaces"),
    (r"=\s*0\d+\s*([,}#]|$)", "write a number without leading zeros, or as text in quotes"),
    (r"=\s*[-+]?[\d.]+\s*[^\W\d_e]", "write a number without its unit"),
    (r"=.*\s(//|;)", "a comment begins with #"),
    (r'=\s*"[^"]*\\', "in a path, write / for \\"),
    (r"=\s*(?!true\b|false\b)[^\W\d]", "text goes in quotes; true and false are in small letters"),
)

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MAX_TOML_BYTES), path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(text, str(error))}") from error


def validate(model: type[Model], data: object, place: Path | str, prefix: str = "") -> Model:
    """Check `data`, which stands under the dotted key `prefix` in `place`, and report all its faults at once."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError("\n".join(f"{place}: {fault}" for fault in explain(model, error, prefix))) from error


def _hint(text: str, complaint: str) -> str:
    """Name the usual slip on the line that the parser stopped at. The line is not quoted: it may hold a password."""
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", complaint)
    line = lines[int(place[1]) - 1] if place else lines[-1]
    return next((f"; {hint}" for pattern, hint in _SLIPS if re.search(pattern, line[:500])), "")

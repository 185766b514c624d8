"""The base of every config, job and command model, and their faults in plain words."""

import difflib
import unicodedata
from itertools import pairwise
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,31}$"


class Strict(BaseModel):
    """Refuses unknown keys, text for a number, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)


def check_rising(model: Strict, *keys: str) -> None:
    """For a validator: these keys' values must be in this order."""
    for lower, higher in pairwise(keys):
        if getattr(model, lower) >= getattr(model, higher):
            raise ValueError(f"{lower} ({_shown(model, lower)}) must be less than {higher} ({_shown(model, higher)})")


def _shown(model: Strict, key: str) -> str:
    value = getattr(model, key)
    return f"{value:g}" if isinstance(value, float) else str(value)


def _printable(text: str) -> str:
    if any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
        raise ValueError("must not hold control characters")
    return text


Text = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
"""A line of a user's own words."""

Reason = Annotated[Text, Field(pattern=r"\S")]
"""Why a person did something. It must not be blank."""

MAX_SEQ = 2**53
Seq = Annotated[int, Field(ge=1, le=MAX_SEQ)]
"""A record's number. Every reader of JSON can hold it exactly."""


def explain(model: type[BaseModel], error: ValidationError, prefix: str = "") -> list[str]:
    """One `key: cause` line for each fault."""
    lines = []
    for fault in error.errors(include_url=False):
        place = [str(part) for part in fault["loc"] if part != "[key]"]
        if fault["type"] == "extra_forbidden":
            near = difflib.get_close_matches(place[-1], _keys_at(model, place[:-1]), n=1)
            cause = "unknown key" + (f"; did you mean {near[0]}?" if near else "")
        elif fault["type"] == "missing":
            cause = "this key is required"
        elif fault["type"] == "value_error":
            cause = fault["msg"].removeprefix("Value error, ")
        elif fault["type"] == "string_pattern_mismatch" and fault["ctx"]["pattern"] == NAME_PATTERN:
            cause = "a name is 1 to 32 Latin letters, digits, - and _, and begins with a letter or a digit"
        elif fault["type"] == "model_type":
            cause = "should be a table of keys"
        else:
            cause = fault["msg"].removeprefix("Input ")
            if not any("password" in part for part in place):
                cause += f", got {ascii_safe(repr(fault['input']))[:60]}"
        key = ".".join([prefix, *place] if prefix else place)
        lines.append(f"{ascii_safe(key)}: {cause}" if key else cause)
    return lines


def ascii_safe(text: str) -> str:
    """Escape what cannot be encoded (lone surrogates), so that an error message can always be stored and sent."""
    return text.encode(errors="backslashreplace").decode()


def _keys_at(annotation: Any, place: list[str]) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if not place:
            return list(annotation.model_fields)
        field = annotation.model_fields.get(place[0])
        return _keys_at(field.annotation, place[1:]) if field else []
    inner = place[1:] if getattr(annotation, "__origin__", None) in (dict, list) else place
    return [key for argument in get_args(annotation) for key in _keys_at(argument, inner)]

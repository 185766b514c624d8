"""A scenario's expressions, and the names that they can use."""

import ast
import math
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from simpleeval import EvalWithCompoundTypes, InvalidExpression, NameNotDefined

from tools.stages.stage import Stage

_CONSTANTS = {"true": True, "false": False, "null": None, "nan": math.nan, "inf": math.inf}


class Unknown(Exception):
    """An expression that has no value; the argument says why."""


class _Part:
    """`plant.posts.asn1.true_l`: the path grows until its last word is a figure of a part's truth."""

    def __init__(self, stage: Stage, path: tuple[str, ...] = ()) -> None:
        self._stage = stage
        self._path = path

    def __getitem__(self, word: str) -> object:
        try:
            truth = self._stage.plant.truth(".".join(self._path)) if len(self._path) > 1 else {}
        except ValueError:
            truth = {}
        return truth[word] if word in truth else _Part(self._stage, (*self._path, word))

    def __bool__(self) -> bool:
        raise Unknown(f"the plant has no figure {'.'.join(self._path)}")

    def __eq__(self, other: object) -> bool:
        return bool(self)

    __lt__ = __le__ = __gt__ = __ge__ = __sub__ = __rsub__ = __add__ = __radd__ = __eq__


def _near(value: float, wanted: float, tolerance: float) -> bool:
    return abs(value - wanted) <= tolerance


class Values:
    def __init__(self, stage: Callable[[], Stage], violations: Callable[[], list[str]]) -> None:
        self.variables: dict[str, Any] = dict(_CONSTANTS)
        self._stage = stage
        self._violations = violations
        functions: dict[str, Callable[..., object]] = {
            each.__name__: each for each in (abs, all, any, len, max, min, range, round, sum)
        }
        functions |= {"near": _near, "sorted": sorted, "truth": lambda part: stage().plant.truth(part)}
        functions["day"] = lambda days: (stage().wall() + timedelta(days=days)).date().isoformat()
        functions["time"] = lambda seconds: (stage().wall() + timedelta(seconds=seconds)).isoformat()
        self._evaluator = EvalWithCompoundTypes(functions=functions, names=self._name)

    def of(self, expression: ast.expr) -> Any:
        try:
            value = self._evaluator.eval("", expression)
        except (InvalidExpression, ArithmeticError, LookupError, TypeError, ValueError, RecursionError) as error:
            raise Unknown(str(getattr(error, "message", repr(error))).removesuffix(" in expression ''")) from error
        return bool(value) if isinstance(value, _Part) else value

    def explain(self, expression: ast.AST) -> list[str]:
        """The values that went into a condition."""
        if isinstance(expression, ast.Attribute | ast.Subscript | ast.Name):
            try:
                return [f"{ast.unparse(expression)} is {self.of(expression)!r:.300}"]
            except Unknown:
                return []
        parts = expression.args if isinstance(expression, ast.Call) else ast.iter_child_nodes(expression)
        return list(dict.fromkeys(line for part in parts for line in self.explain(part)))

    def _name(self, node: ast.Name) -> object:
        name = node.id
        if name in self.variables:
            return self.variables[name]
        if name == "state":
            return self._stage().states()
        if name == "alarms":
            listed = self._stage().alarms()
            units = [*self._stage().states(), "station"]
            return {unit: {a["code"]: a for a in listed if (a["unit"] or "station") == unit} for unit in units}
        if name == "record":
            return {record["kind"]: record for record in self._stage().records()}
        if name == "records":
            by_kind = defaultdict(list)
            for record in self._stage().records():
                by_kind[record["kind"]].append(record)
            return by_kind
        if name == "registers":
            return self._stage().registers()
        if name == "plant":
            return _Part(self._stage())
        if name == "violations":
            return self._violations()
        if name == "now_s":
            return self._stage().now_s()
        raise NameNotDefined(name, "")

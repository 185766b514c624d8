"""The attributes of every class that kept inputs can hold, read from the source."""

import ast
import importlib
import inspect
import pkgutil

import controller.core

_BESIDE_THE_CORE = ("hal.ports", "hal.analogue", "controller.metrology.capacity_table")


def kept_classes():
    core = [each.name for each in pkgutil.walk_packages(controller.core.__path__, "controller.core.")]
    for module in map(importlib.import_module, [*core, *_BESIDE_THE_CORE]):
        for name, kind in inspect.getmembers(module, inspect.isclass):
            if kind.__module__ == module.__name__ and not issubclass(kind, Exception):
                yield f"{module.__name__}:{name}", kind


def attributes(kind):
    found = set()
    for base in kind.__mro__:
        if base.__module__.startswith(("controller.", "hal.")):
            found |= vars(base).get("__annotations__", {}).keys()
            for node in ast.walk(ast.parse(inspect.getsource(base))):
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    found |= {node.attr} if getattr(node.value, "id", None) == "self" else set()
    return found


def shapes():
    return {name: " ".join(sorted(attributes(kind))) for name, kind in kept_classes()}


def misfits(stored):
    """What today's classes would lack, were they filled from a state of these shapes."""
    today = dict(kept_classes())
    for name, kept in stored.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        for new in sorted(attributes(today[name]) - set(kept.split())):
            if not hasattr(today[name], new):
                yield f"{name}.{new} needs a default on its class"

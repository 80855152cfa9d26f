"""Reads from yt-dlp's compiled code which arguments it takes and which names it uses."""
from __future__ import annotations

import functools
import inspect
import sys
import types
from typing import Any, Callable, Iterator

Parameter = inspect.Parameter
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


class LeadingArguments:
    """The first arguments of a method, which its wrapper names. They may have other names in each release."""

    def __init__(self, original: Callable[..., Any], wrapper: Callable[..., Any]) -> None:
        _, *own = inspect.signature(wrapper).parameters.values()
        if not {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD} <= {each.kind for each in own}:
            raise TypeError(f'{wrapper.__name__} must take *args and **kwargs')
        self.count = sum(each.kind in POSITIONAL and each.default is each.empty for each in own)
        parameters = inspect.signature(original).parameters.values()
        self._parameters = [each for each in parameters if each.kind in POSITIONAL][:self.count]
        takes_any_number = any(each.kind is Parameter.VAR_POSITIONAL for each in parameters)
        self.exist = takes_any_number or len(self._parameters) == self.count

    def by_position(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, ...]:
        """Completes `args` with those that were passed by name, which it takes out of `kwargs`, or left out."""
        return (*args, *(kwargs.pop(each.name, each.default) for each in self._parameters[len(args):]))


def is_used_by(owner: type, name: str) -> bool:
    """Whether the code of a class has this attribute name or string constant."""
    # Another plugin may have replaced the method that has it. Loading the module's code takes longer.
    return name in names_in_methods(owner) or name in names_in_module(owner.__module__)


@functools.lru_cache(maxsize=None)
def names_in_methods(owner: type) -> frozenset[str]:
    methods = (inspect.unwrap(each) for each in vars(owner).values() if isinstance(each, types.FunctionType))
    return frozenset(name for method in methods for name in names_in(method.__code__))


@functools.lru_cache(maxsize=None)
def names_in_module(name: str) -> frozenset[str]:
    loader: Any = sys.modules[name].__loader__
    return frozenset(names_in(loader.get_code(name)))


def names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)
        else:
            grouped = constant if isinstance(constant, (tuple, frozenset)) else (constant,)
            yield from (each for each in grouped if isinstance(each, str))

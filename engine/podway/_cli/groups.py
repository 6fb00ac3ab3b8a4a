"""Options that commands share: groups that are taken as one argument, and ``--verbose``."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from podway._cli.interrupts import exit_if_interrupted
from podway._cli.verbose import Verbose, log_shown


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Return a command in which each dataclass parameter is spread out into its fields, for Typer to read.

    If the parameter has a default, that gives the fields' defaults. The command also takes ``--verbose``.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if dataclasses.is_dataclass(each.annotation)
    }

    @functools.wraps(command)
    def spread_out(*, verbose: bool, **values: Any) -> None:
        for name, group in groups.items():
            fields = {field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            values[name] = group(**fields)
        with log_shown() if verbose else nullcontext(), exit_if_interrupted():
            command(**values)

    parameters = []
    for name, parameter in own.items():
        parameters += _fields(parameter) if name in groups else [parameter]
    parameters.append(inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Verbose))
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    spread_out.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread_out.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread_out


def _fields(group: inspect.Parameter) -> list[inspect.Parameter]:
    fields = list(inspect.signature(group.annotation).parameters.values())
    if group.default is group.empty:
        return fields
    return [each.replace(default=getattr(group.default, each.name)) for each in fields]

"""``podway appraise``."""

from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.numbers import value_of

_BUS_MAP = "bus_lines.geojson"


def appraise(
    source: options.Source,
    guide: options.Guide = None,
    assume: Annotated[
        list[str] | None, Option(help="NAME=VALUE: a field of Horizon or Economics. Repeat it for more.")
    ] = None,
    results: options.Results = options.Results(),
) -> None:
    """Weigh benefits against costs and against a bus, and say how likely the network is to pay."""
    from podway._base import require_writable, write_outputs
    from podway._cli import solving
    from podway._cli.finding import finding_rows
    from podway._writing import bus_lines_geojson, bus_lines_table

    scenario = solving.open_source(source)
    if guide is not None:
        scenario = podway.with_guide(scenario, guide)
    for text in assume or ():
        scenario = _assuming(scenario, text)
    solving.prepare_outputs(results.out, ["years", "items", "sensitivity", "bus_lines"])
    if results.out is not None:
        require_writable(results.out / _BUS_MAP)
    result = podway.appraise(scenario)
    tables = {"years": result.years, "items": result.items, "sensitivity": result.sensitivity}
    if results.out is not None and result.bus is not None:
        tables["bus_lines"] = bus_lines_table(result.bus, result.scenario)
        if scenario.network.geographic:
            write_outputs({results.out / _BUS_MAP: bus_lines_geojson(result.bus, result.scenario)})
    turns = [(f"  {row.assumption}", row.turn) for row in result.sensitivity.itertuples() if row.turn]
    figures = [
        *finding_rows(result),
        ("It breaks even at", "any one of" if turns else "no change of one assumption alone"),
        *turns,
        *result.sources.items(),
    ]
    solving.report(result.summary(), figures, result.notes, lambda: tables, results)


def _assuming(scenario: "podway.Scenario", text: str) -> "podway.Scenario":
    from podway._base import require_choice

    name, sign, typed = (part.strip() for part in text.partition("="))
    if not sign:
        raise podway.InputError(f"--assume '{text}' is not NAME=VALUE.")
    name = name.replace("-", "_")
    require_choice("assumption", name, [*podway.Horizon.model_fields, *podway.Economics.model_fields])
    field = {**podway.Horizon.model_fields, **podway.Economics.model_fields}[name]
    value = value_of(name, typed, scenario) if field.annotation is float else typed
    if name in podway.Horizon.model_fields:
        return scenario.replace(horizon=scenario.horizon.replace(**{name: value}))
    return scenario.replace(economics=(scenario.economics or podway.Economics()).replace(**{name: value}))

"""``podway appraise``."""

from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def appraise(
    source: options.Source,
    assume: Annotated[
        list[str] | None, Option(help="NAME=VALUE: a field of Horizon or Economics. Repeat it for more.")
    ] = None,
    results: options.Results = options.Results(),
) -> None:
    """Weigh benefits against costs, and say whether the network is worth building."""
    from podway._appraisal import appraisal_indicators
    from podway._cli import solving

    scenario = solving.open_source(source)
    for text in assume or ():
        scenario = _assuming(scenario, text)
    solving.prepare_outputs(results.out, ["years", "items", "sensitivity"])
    result = podway.appraise(scenario)
    figures = [("Verdict", result.verdict), *((each.label, each.text) for each in appraisal_indicators(result))]
    turns = [(f"  {row.assumption}", row.turn) for row in result.sensitivity.itertuples() if row.turn]
    figures += [("The verdict turns at", "any one of" if turns else "no change of one assumption alone"), *turns]
    solving.report(
        result.summary(),
        figures + list(result.sources.items()),
        result.notes,
        lambda: {"years": result.years, "items": result.items, "sensitivity": result.sensitivity},
        results,
    )


def _assuming(scenario: "podway.Scenario", text: str) -> "podway.Scenario":
    from podway._base import require_choice

    name, sign, value = (part.strip() for part in text.partition("="))
    if not sign:
        raise podway.InputError(f"--assume '{text}' is not NAME=VALUE.")
    name = name.replace("-", "_")
    require_choice("assumption", name, [*podway.Horizon.model_fields, *podway.Economics.model_fields])
    if name in podway.Horizon.model_fields:
        return scenario.replace(horizon=scenario.horizon.replace(**{name: value}))
    return scenario.replace(economics=(scenario.economics or podway.Economics()).replace(**{name: value}))

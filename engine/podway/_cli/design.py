"""``podway design`` and ``podway layout``."""

import math
from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.interrupts import path_for_result
from podway._cli.numbers import amount_of, number_option, required_amount


def design(
    source: options.Source,
    candidates: options.Candidates = None,
    budget: Annotated[str | None, Option(metavar="AMOUNT", help="The most that the links built may cost.")] = None,
    flow_weight: Annotated[float | None, number_option("What a unit of flow cost is worth in build cost.")] = None,
    scenarios: Annotated[int | None, Option(help="Design for this many demands, drawn at random.")] = None,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
    solver: options.Solver = options.Solver(gap=1e-3),
    results: options.Results = options.Results(),
) -> None:
    """Choose which candidate links to build."""
    from podway._cli import solving
    from podway._writing import labelled_links

    scenario = solving.open_source(source)
    if scenarios is not None:
        scenario = podway.draw_cases(scenario, scenarios, seed=solver.seed)
    scenario = solving.open_candidates(scenario, candidates, source)
    limit = amount_of("--budget", budget, scenario)
    solving.prepare_outputs(results.out, ["links", "candidates"], output)
    with solving.interruptible(solver) as settings:
        result = podway.design(scenario, budget=limit, flow_weight=flow_weight, scheduler=scheduler, **settings)
    if output is not None:
        podway.save(result.scenario, path_for_result(output))
    figures = [("Build cost", f"{result.build_cost:,.8g}")]
    for link in result.candidates.itertuples():
        saving = _saving(link.saving)
        figures.append(
            (f"Link {link.link_id}", f"{'build' if link.built else 'leave'}: costs {link.build_cost:,.6g}, {saving}")
        )
    if scenario.cases:
        figures += [
            (case.name, f"{case.cost:,.8g}, probability {case.probability:g}") for case in result.cases.itertuples()
        ]
    if result.gain_over_mean is not None:
        figures.append(("Gain over the mean", f"{result.gain_over_mean:,.6g}"))
    solving.report_solution(
        result,
        figures,
        result.notes,
        lambda: {"links": labelled_links(result.flows), "candidates": result.candidates},
        results,
    )


def _saving(amount: float) -> str:
    if math.isnan(amount):
        return "saving unknown"
    return "is needed" if math.isinf(amount) else f"saves {amount:,.6g}"


def layout(
    source: options.Source,
    investment: options.Investment = None,
    budget: options.Budget = None,
    effort: options.Effort = None,
    choose_stations: Annotated[
        bool, Option("--choose-stations", help="Build only the stations that give the highest net present value.")
    ] = False,
    survive_closures: Annotated[
        bool | None, Option(help="Keep every station joined when any one link is closed.", show_default=False)
    ] = None,
    stage: Annotated[
        list[str] | None,
        Option(metavar="AMOUNT", help="The budget of an earlier stage, before --budget. Repeat it for more."),
    ] = None,
    output: options.Output = None,
    solver: options.Solver = options.Solver(gap=1e-3),
    results: options.Results = options.Results(),
) -> None:
    """Choose where to build guideway, one-way or two-way."""
    from podway._analysis import cost_indicators, indicators
    from podway._base import money
    from podway._cli import solving
    from podway._design import stage_table
    from podway._writing import labelled_links

    scenario = solving.open_source(source)
    solving.prepare_outputs(results.out, ["links", "corridors", "costs", *(["stages"] if stage else [])], output)
    limit = amount_of("--budget", budget, scenario)
    investment_limit = amount_of("--investment", investment, scenario)
    solving.warn_of_slips(scenario, limit, investment_limit)
    stage_limits = [required_amount("--stage", text, scenario) for text in stage or ()]
    if stage and investment is not None:
        raise podway.InputError("Stages take a --budget, not an --investment.")
    if stage and (limit is None or max(stage_limits) > limit):
        raise podway.InputError("Stages need a --budget for the last of them, and none may be larger.")
    if survive_closures is not None:
        scenario = scenario.replace(building=scenario.building.replace(survive_closures=survive_closures))
    with solving.interruptible(solver) as settings:
        if stage and limit is not None:
            shared = {name: value for name, value in settings.items() if name not in ("gap", "method")}
            *earlier, result = podway.stages(scenario, [*stage_limits, limit], effort=effort, **shared)
        else:
            earlier = []
            result = podway.layout(
                scenario,
                budget=limit,
                investment=investment_limit,
                effort=effort,
                choose_stations=choose_stations,
                **settings,
            )
    currency = result.costs.currency
    lines = [
        ("Investment", money(result.investment, currency)),
        ("Net present value", money(result.net_present_value, currency)),
        *((f"Stage {number}", _stage_line(each)) for number, each in enumerate(earlier, 1)),
    ]
    if result.net_benefit is not None:  # then a note has the bound, with what it assumes
        lines.append(("Stations built", f"{len(result.stations):,} of {len(scenario.stations):,}"))
    elif result.status != "over_capacity":
        margin = money(result.objective - result.lower_bound, currency)
        lines.append(("Bound", f"No layout of these stations saves more than {margin} a year, with travel time."))
    if output is not None:
        podway.save(result.scenario, path_for_result(output))
    solving.report_solution(
        result,
        lines + [(each.label, each.text) for each in (*cost_indicators(result.costs), *indicators(result.flows))],
        result.notes,
        lambda: (
            {"links": labelled_links(result.flows), "corridors": result.corridors, "costs": result.costs.table}
            | ({"stages": stage_table([*earlier, result])} if stage else {})
        ),
        results,
    )


def _stage_line(stage: "podway.Layout") -> str:
    capital = f"{stage.costs.capital:,.0f} {stage.costs.currency}"
    return f"{len(stage.stations):,} stations and {stage.riders_per_hour:,.0f} riders an hour for {capital}"

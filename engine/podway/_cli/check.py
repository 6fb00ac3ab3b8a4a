"""``podway check``."""

from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def check(
    source: options.Source,
    top: Annotated[int, Option(min=1, help="How many of each to print. The files have them all.")] = 10,
    results: options.Results = options.Results(),
) -> None:
    """List the closures that hurt most, the turns that are too tight, and where guideway and stations lack room."""
    from podway._cli import solving
    from podway._drawing import link_title

    scenario = solving.open_source(source)
    solving.prepare_outputs(results.out, ["closures", "tight_turns", "tight_stretches", "tight_stations"])
    closures = podway.closures(scenario)
    turns = podway.tight_turns(podway.assign(scenario, gap=1e-3))
    fit = podway.street_fit(scenario)
    figures = [
        (
            f"Closing: {link_title(row.link_ids[0], row.name)}",
            f"{row.trips_cut_off:,.0f} trips an hour cut off ({row.share_cut_off:.0%}), "
            f"{row.hours_added:,.1f} rider-hours added",
        )
        for row in closures[:top].itertuples()
    ]
    figures += [
        (f"Turn: {link_title(row.link_id, row.name)}", f"{row.radius_m:.1f} m, {row.flow:,.0f} vehicles an hour")
        for row in turns[:top].itertuples()
    ]
    figures += [
        (
            f"Stretch: {link_title(row.link_id, row.name)}",
            f"{row.finding}, {row.width_m:.1f} m clear, {row.length_m:,.0f} m long",
        )
        for row in fit.stretches[:top].itertuples()
    ]
    figures += [
        (f"Station: {row.name}", f"no room for its siding, {row.width_m:.1f} m clear")
        for row in fit.stations[:top].itertuples()
    ]
    notes = ["Closures are reckoned on the fastest routes without traffic." if len(closures) else "No closure hurts."]
    if not scenario.building.least_radius_m:
        notes.append("The scenario has no least radius, so turns are not checked.")
    elif not len(turns):
        notes.append(f"No turn is tighter than {scenario.building.least_radius_m:g} m.")
    notes += fit.notes
    tables = {
        "closures": closures,
        "tight_turns": turns,
        "tight_stretches": fit.stretches,
        "tight_stations": fit.stations,
    }
    summary = {name: table.to_dict("records") for name, table in tables.items()}
    tables["closures"] = closures.assign(link_ids=closures.link_ids.map(" ".join))
    solving.report(
        {**summary, "unchecked_km": fit.unchecked_km, "notes": notes}, figures, notes, lambda: tables, results
    )

"""The options that commands share, in groups. `with_shared_options` spreads them out."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from podway._cli.numbers import number_option

Output = Annotated[Path | None, Option("--output", "-o", help="A .podway file for the resulting scenario.")]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler to work on.")]
MaxDetour = Annotated[
    float | None, number_option("Allow only routes within this factor of each pair's best time, such as 1.2.")
]
Candidates = Annotated[Path | None, Option(help="A table of link_id and build_cost.")]
Investment = Annotated[
    str | None,
    Option(metavar="AMOUNT", help="The most to pay in all before the opening, such as 200M."),
]
Budget = Annotated[
    str | None,
    Option(metavar="AMOUNT", help="In its place: the most capital for guideway, stations and vehicles."),
]
Effort = Annotated[
    str | None, Option(help="quick, normal or thorough: a fixed amount of search. Without --time-limit, it is normal.")
]
Title = Annotated[str, Option(help="The report's title.", show_default=False)]
Author = Annotated[str, Option(help="The report's author.", show_default=False)]
Guide = Annotated[str | None, Option(help="eu, germany, uk or us: the appraisal guide whose values to use.")]
Roads = Annotated[str | None, Option(help="Road classes, such as primary,secondary,residential.")]


@dataclass(frozen=True)
class Source:
    """What to open, and what to change in it."""

    source: Annotated[
        Path, Argument(help="A .podway file, a GMNS or TNTP folder or zip, a planar .txt, SNDlib .xml or Mnetgen .nod.")
    ]
    demand: Annotated[
        Path | None, Option(help="Trips to use in place of the source's: CSV, xlsx or OMX. FILE:NAME picks a matrix.")
    ] = None
    demand_scale: Annotated[float, number_option("A factor on all trips.")] = 1.0
    column: Annotated[
        list[str] | None, Option(help="NAME=HEADING: which column of a table is which. Repeat it for more.")
    ] = None
    sheet: Annotated[str | None, Option(help="Which sheet, OMX matrix or layer of a table's file.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark of tables: . or ,")] = None
    period: Annotated[str | None, Option(help="Which period of the trips. The default is the busiest.")] = None
    over_hours: Annotated[float | None, number_option("How many hours the trips are counted over.")] = None
    origins: Annotated[str | None, Option(help="rows or columns: where a matrix has its origins.")] = None
    lookup: Annotated[str | None, Option(help="Which lookup of an OMX file holds the ids.")] = None
    crs: Annotated[str | None, Option(help="The EPSG code of coordinates whose file does not say.")] = None
    cost: Annotated[str | None, Option(help="prt, prt-exact, linear, bpr, kleinrock, conical or davidson.")] = None
    objective: Annotated[str | None, Option(help="system or user. The default is system for PRT, user for roads.")] = (
        None
    )
    length_unit: Annotated[str | None, Option(help="m, km, ft or mi: the unit of a GMNS or TNTP source's lengths.")] = (
        None
    )
    speed_unit: Annotated[str | None, Option(help="kph, mph or mps: the unit of a GMNS source's speeds.")] = None
    time_unit: Annotated[str | None, Option(help="s, min or h: the unit of a GMNS or TNTP source's times.")] = None
    capacity_per: Annotated[str | None, Option(help="lane or link: what a GMNS source's capacity is for.")] = None
    distance_weight: Annotated[float, Option(help="For TNTP: the time that a unit of length is worth.")] = 0.0
    toll_weight: Annotated[float, Option(help="For TNTP: the time that a unit of toll is worth.")] = 0.0
    directed: Annotated[bool, Option("--directed", help="Read every link as one-way.")] = False


@dataclass(frozen=True)
class Solver:
    """How to solve. The fields are arguments of every solver."""

    method: Annotated[str, Option(help="The solver; auto picks the fastest that fits.")] = "auto"
    gap: Annotated[float | None, number_option("Stop once proven to be within this share of the optimum.")] = 1e-4
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds, with the best so far.")] = None
    threads: Annotated[int | None, Option(help="The default is one a core.")] = None
    seed: Annotated[int, Option(help="For whatever is drawn at random.")] = 0


@dataclass(frozen=True)
class Results:
    """Where the result goes."""

    as_json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False
    out: Annotated[Path | None, Option(help="A folder for summary.json and the result's tables.")] = None

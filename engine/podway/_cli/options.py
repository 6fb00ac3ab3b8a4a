"""The options that the solving commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[
    Path, Argument(help="A .podway file, a GMNS or TNTP folder or zip, a planar or grid .txt, or SNDlib XML.")
]
Demand = Annotated[
    Path | None, Option(help="Trips to use in place of the source's: CSV, xlsx or OMX. FILE:NAME picks a matrix.")
]
DemandScale = Annotated[float, Option(help="A factor on all trips.")]
Cost = Annotated[str | None, Option(help="prt, prt-exact, linear, bpr, kleinrock, conical or davidson.")]
Objective = Annotated[str | None, Option(help="system or user. The default is system for PRT, user for roads.")]
DistanceWeight = Annotated[float, Option(help="For TNTP: the time that a unit of length is worth.")]
TollWeight = Annotated[float, Option(help="For TNTP: the time that a unit of toll is worth.")]
Output = Annotated[Path | None, Option("--output", "-o", help="A .podway file for the resulting scenario.")]
LengthUnit = Annotated[str | None, Option(help="m, km, ft or mi: the unit of a GMNS or TNTP source's lengths.")]
Method = Annotated[str, Option(help="The solver; auto picks the fastest that fits.")]
Gap = Annotated[float, Option(help="Stop once proven to be within this share of the optimum.")]
TimeLimit = Annotated[float | None, Option(help="Stop after this many seconds, with the best so far.")]
Threads = Annotated[int | None, Option(help="The default is one a core.")]
Seed = Annotated[int, Option(help="For whatever is drawn at random.")]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler to work on.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option(help="A folder for summary.json and links.csv.")]

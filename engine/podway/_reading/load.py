"""Opening a source, whatever its format."""

from collections.abc import Callable
from pathlib import Path

from podway._base import InputError, PathLike
from podway._model import Scenario, with_links
from podway._reading.account import network_notes
from podway._reading.files import File
from podway._reading.gmns import network as gmns
from podway._reading.network_options import Reading
from podway._reading.research import tntp
from podway._reading.research.mcf import read_mcf
from podway._reading.research.mnetgen import MNETGEN_ENDINGS, read_mnetgen
from podway._reading.research.sndlib import read_sndlib
from podway._reading.scenario_file import holds_scenario, read_scenario


def load(
    source: PathLike,
    *,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    time_unit: str | None = None,
    capacity_per: str | None = None,
    crs: str | None = None,
    decimal: str | None = None,
    distance_weight: float = 0.0,
    toll_weight: float = 0.0,
    directed: bool = False,
) -> Scenario:
    """Open a ``.podway`` file, a GMNS or TNTP folder or zip archive, a planar or grid ``.txt``, or SNDlib XML.

    What the reader had to assume is in the scenario's `notes`.

    Parameters
    ----------
    source
        The file or folder. For a Mnetgen case, its ``.nod`` file.
    length_unit
        ``m``, ``km``, ``ft`` or ``mi``. For GMNS it overrides config.csv; for TNTP the default is the unit in
        the header, or ``m``.
    speed_unit
        ``kph``, ``mph`` or ``mps``, for GMNS. It overrides config.csv. Without either, miles and feet imply mph.
    time_unit
        ``s``, ``min`` or ``h``: the unit of free-flow times in TNTP and GMNS. The default is ``min``.
    capacity_per
        ``lane``, as GMNS defines it, or ``link`` where the capacity is that of all lanes.
    crs
        The coordinates' system, for GMNS and TNTP: an EPSG code, a PROJ string, WKT, or ``none`` for a plane.
    decimal
        The decimal mark, ``.`` or ``,``, where the files leave it open.
    distance_weight, toll_weight
        For TNTP: what a unit of length and of toll adds to a link's time.
    directed
        Read every link as one-way. SNDlib files do not say which is meant.
    """
    reading = Reading(
        length_unit=length_unit,
        speed_unit=speed_unit,
        time_unit=time_unit,
        capacity_per=capacity_per,
        crs=crs,
        decimal=decimal,
        distance_weight=distance_weight,
        toll_weight=toll_weight,
        directed=directed,
    )
    path = Path(source)
    if path.suffix.lower() in MNETGEN_ENDINGS and not path.is_dir():
        reading.require_choices()
        reading.refuse_weights(path.name)
        return read_mnetgen(path, reading)
    scenario = _load_folder(path, reading) if path.is_dir() else load_file(File.read(path), reading)
    return with_links(scenario, scenario.network.links.assign(two_way=False)) if directed else scenario


def _load_folder(path: Path, reading: Reading) -> Scenario:
    try:
        paths = sorted(path.iterdir())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    files = [File.read(each) for each in paths if gmns.gmns_part(each.name) or tntp.tntp_part(each.name)]
    if not files and (cases := [each for each in paths if each.suffix.lower() == ".nod"]):
        raise InputError(f"{path} holds Mnetgen files. Give the .nod file of one case, such as {cases[0]}.")
    return load_files(path.resolve().name, files, reading)


def load_file(file: File, reading: Reading | None = None) -> Scenario:
    """Open a source that is one file."""
    reading = reading or Reading()
    is_scenario = file.name.lower().endswith(".podway")
    reading.require_choices()
    if tntp.tntp_part(file.name) and (".tntp" in file.name.lower() or file.data.lstrip().startswith(b"<")):
        raise InputError(f"{file.name} is one part of a TNTP network. Give the folder or zip archive with all parts.")
    if file.name.lower().endswith((".txt", ".xml")):
        reading.refuse_weights(file.name)
        is_text = file.name.lower().endswith(".txt")
        scenario = read_mcf(file, reading) if is_text else read_sndlib(file, directed=reading.directed)
        unused = reading.unused("length_unit", "speed_unit", "time_unit", "capacity_per", "crs")
        return scenario.replace(notes=(*scenario.notes, *network_notes(unused))) if unused else scenario
    if not file.is_zip:
        kind = (
            "is damaged, or is no Podway scenario"
            if is_scenario
            else "is no .podway, .txt or .xml file, folder or zip archive"
        )
        raise InputError(f"{file.name} {kind}.")
    members = file.members()
    if is_scenario or holds_scenario(members):
        reading.refuse_weights(file.name)
        return read_scenario(file.name, members)
    return load_files(Path(file.name).stem, members, reading)


def load_files(name: str, files: list[File], reading: Reading) -> Scenario:
    """Open a source that is several files."""
    reading.require_choices()
    parts = _parts(name, files, tntp.tntp_part)
    if "net" in parts or any(".tntp" in file.name.lower() for file in parts.values()):
        return tntp.read_tntp(parts, name, reading)
    reading.refuse_weights(name)
    return gmns.read_gmns(_parts(name, files, gmns.gmns_part), name, reading)


def _parts(name: str, files: list[File], part_of: Callable[[str], str | None]) -> dict[str, File]:
    parts: dict[str, File] = {}
    for file in files:
        base = file.name.replace("\\", "/").rpartition("/")[2]
        if not base.startswith(".") and (part := part_of(base)):
            if part in parts:
                raise InputError(f"{name} holds both {parts[part].name} and {file.name}. Keep one network in it.")
            parts[part] = File.read(file)
    return parts

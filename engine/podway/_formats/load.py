"""Opening a source, whatever its format."""

from pathlib import Path

from podway._errors import InputError
from podway._formats import gmns
from podway._formats.files import File, PathLike
from podway._formats.scenario_file import holds_scenario, read_scenario
from podway._model.scenario import Scenario


def load(source: PathLike, *, length_unit: str | None = None) -> Scenario:
    """Open a ``.podway`` file, or a GMNS folder or zip archive.

    What the reader had to assume is in the scenario's `notes`.

    Parameters
    ----------
    source
        The file or folder.
    length_unit
        For GMNS: ``m``, ``km``, ``ft`` or ``mi``, in place of the unit that config.csv gives.
    """
    path = Path(source)
    if not path.is_dir():
        return load_file(File.read(path), length_unit=length_unit)
    try:
        paths = sorted(path.iterdir())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    files = [File.read(each) for each in paths if gmns.gmns_name(each.name) in gmns.FILE_NAMES]
    return load_files(path.resolve().name, files, length_unit=length_unit)


def load_file(file: File, *, length_unit: str | None = None) -> Scenario:
    """Open a source that is one file."""
    is_scenario = file.name.lower().endswith(".podway")
    if not file.is_zip:
        kind = "is damaged, or is no Podway scenario" if is_scenario else "is no .podway file, folder or zip archive"
        raise InputError(f"{file.name} {kind}.")
    members = file.members()
    if is_scenario or holds_scenario(members):
        return read_scenario(file.name, members)
    return load_files(Path(file.name).stem, members, length_unit=length_unit)


def load_files(name: str, files: list[File], *, length_unit: str | None = None) -> Scenario:
    """Open a source that is several files."""
    by_name: dict[str, File] = {}
    for file in files:
        key = gmns.gmns_name(file.name)
        if key in by_name:
            raise InputError(f"{name} holds both {by_name[key].name} and {file.name}. Keep one network in it.")
        if key in gmns.FILE_NAMES:
            by_name[key] = File.read(file)
    return gmns.read_gmns(by_name, name, length_unit=length_unit)

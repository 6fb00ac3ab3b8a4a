"""The finished study that a new workspace starts with. data/make_first_study.py makes it."""

from importlib import resources

from podway import Scenario
from podway._reading import File, load_file


def first_study() -> list[Scenario]:
    """Return the city, its proposal and then the alternatives."""
    folder = resources.files("podway_data").joinpath("adlershof/study")
    files = sorted((each for each in folder.iterdir() if each.name.endswith(".podway")), key=lambda each: each.name)
    return [load_file(File(each.name, each.read_bytes())) for each in files]

"""From files to the model. Tables and geodata are read in one place each; then comes one module a format."""

from podway._reading.account import account_note, with_account, without_account
from podway._reading.census.places import PLACE_HEADINGS, NoFiguresError, has_locations, read_places, with_counts_of
from podway._reading.counts import COUNT_HEADINGS, read_counts
from podway._reading.design_tables import BALANCE_HEADINGS, CANDIDATE_HEADINGS, read_balances, read_candidates
from podway._reading.files import File
from podway._reading.geodata.areas import parse_factor, read_areas
from podway._reading.geodata.coordinates import PLANE
from podway._reading.gmns.rows import BY_LENGTH, MIDPOINT
from podway._reading.gmns.tables import OWN_LINK_NUMBERS
from podway._reading.gtfs.feed import read_transit
from podway._reading.journeys.read import JOURNEY_HEADINGS, needs_zones, read_journeys
from podway._reading.load import load, load_file, load_files
from podway._reading.matrices.trips import TRIP_HEADINGS, read_trips
from podway._reading.network_options import Reading
from podway._reading.osm.elements import POINT_KEYS, SHAPE_KEYS, Elements, Tags, pbf_elements
from podway._reading.osm.extract import Extract, is_extract, overpass_extract, read_extracts
from podway._reading.osm.shapes import Shape
from podway._reading.scenario_file import scenario_bytes
from podway._reading.stations import STATION_HEADINGS, read_stations, read_weights
from podway._reading.tables.contents import Contents, contents_of
from podway._reading.tables.headings import Aliases
from podway._reading.tables.options import TableOptions
from podway._reading.units import LENGTH_UNITS, SPEED_UNITS, TIME_UNITS

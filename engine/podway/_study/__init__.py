"""Steps of a study that take several packages: a new scenario from a city, adding data, and a whole study."""

from podway._study.add import add
from podway._study.new import RADIUS_KM, TRIPS_PER_STATION, new
from podway._study.preparing import STUDY_VEHICLE, prepare
from podway._study.result import Study, require_study_writable
from podway._study.study import study
from podway._study.warm_up import COMPILING, compile_in_background, is_compiled

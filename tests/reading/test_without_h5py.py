import subprocess
import sys

import podway

SCRIPT = """
import importlib, pkgutil, sys
sys.modules["h5py"] = None  # any import of it now fails
import podway, podway._cli
for package in pkgutil.iter_modules(podway.__path__):
    if package.ispkg:
        importlib.import_module(f"podway.{package.name}")
city = podway.load(sys.argv[1])
print(podway.read_trips(city, sys.argv[2]).demand.total)
try:
    podway.read_trips(city, sys.argv[3])
except podway.InputError as error:
    print(error)
"""


def test_without_h5py_only_omx_files_are_refused(sample, tmp_path):
    files = [tmp_path / name for name in ("city.podway", "trips.csv", "trips.omx")]
    podway.save(sample, files[0])
    first, second = sample.stations.iloc[:2, 0]
    files[1].write_text(f"origin,destination,trips\n{first},{second},12\n")
    files[2].write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    printed = subprocess.run([sys.executable, "-c", SCRIPT, *files], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("12.0\ntrips.omx is an OMX file, which needs the package h5py.")

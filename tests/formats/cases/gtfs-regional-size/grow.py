"""Zips the feed with a shapes.txt of the size that a regional feed has."""

import pathlib
import zipfile

with zipfile.ZipFile("region.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
    for path in pathlib.Path("feed").iterdir():
        archive.write(path, path.name)
    points = "".join(f"@,{52 + n / 1e5:.6f},{12 + n / 1e5:.6f},{n}\n" for n in range(20_000))
    with archive.open("shapes.txt", "w") as shapes:
        shapes.write(b"shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n")
        for line in range(950):
            shapes.write(points.replace("@", str(line)).encode())

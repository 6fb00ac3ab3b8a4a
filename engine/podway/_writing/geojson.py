"""Tables with shapes as GeoJSON."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely


def geojson_bytes(layers: list[tuple[pd.DataFrame, np.ndarray]], members: Mapping[str, object]) -> bytes:
    """Return one FeatureCollection of each layer's rows and their shapes, with some members of its own."""
    features = [
        {"type": "Feature", "properties": properties, "geometry": json.loads(shape)}
        for table, shapes in layers
        for properties, shape in zip(
            json.loads(table.to_json(orient="records", double_precision=12)),
            shapely.to_geojson(shapes),
            strict=True,
        )
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": features}, ensure_ascii=False).encode()

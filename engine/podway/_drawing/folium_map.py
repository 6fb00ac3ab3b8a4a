"""A view as a layer of a folium map. Podway's own script draws it, so it looks as it does in the app.

folium passes what a template gives through Jinja a second time, and GeoJson tooltips through ``innerHTML``. So the
view and the script travel in Base64, which neither can misread, and text only ever reaches ``textContent``.
"""

import base64
import json

import folium
from folium.elements import JSCSSMixin
from folium.template import Template

from podway._drawing.assets import leaflet_script, map_styles, marker_script, own_script
from podway._drawing.tiles import needs_referrer
from podway._drawing.view import View


def folium_map(view: View) -> folium.Map:
    """Return a map that opens offline: Leaflet is within it, and folium's other scripts are needed by no part of it."""
    data = view.data
    if data["geographic"]:
        made = folium.Map(tiles=None, zoom_snap=0.05)
    else:
        made = folium.Map(tiles=None, zoom_snap=0.05, crs="Simple", minZoom=-30, maxZoom=30)
    # New lists, as the old ones belong to the class.
    own = {
        "leaflet": _data_url("text/javascript", leaflet_script() + marker_script()),
        "leaflet_css": _data_url("text/css", map_styles()),
    }
    made.default_js = [(name, own.get(name, url)) for name, url in made.default_js]
    made.default_css = [(name, own.get(name, url)) for name, url in made.default_css]
    if tiles := data["tiles"]:
        only_on_the_web = needs_referrer(tiles["url"])
        layer = folium.TileLayer(
            tiles["url"],
            attr="-",
            name="Background",
            show=not only_on_the_web,
            max_native_zoom=19,
            max_zoom=20,
            class_name="podway-tiles",
            referrer_policy="origin",
        )
        layer.options["attribution"] = tiles["credit"]  # folium insists on one, but the view's may cover the tiles
        if only_on_the_web:
            layer.add_child(_ShownOnTheWeb())  # type: ignore[no-untyped-call]
        layer.add_to(made)
    _ViewLayer(view).add_to(made)
    return made


class _ShownOnTheWeb(folium.MacroElement):
    """Shows its layer only in a page with a web address. Any other sends no Referer, and would get error tiles."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            if (/^https?:/.test(document.baseURI)) {
                {{ this._parent.get_name() }}.addTo({{ this._parent._parent.get_name() }});
            }
        {% endmacro %}
    """)


class _ViewLayer(JSCSSMixin, folium.map.Layer):
    _template = Template("""
        {% macro script(this, kwargs) %}
            var {{ this.get_name() }} = podwayLayer({{ this._parent.get_name() }}, "{{ this.encoded }}");
        {% endmacro %}
    """)

    def __init__(self, view: View) -> None:
        super().__init__(name="Podway", overlay=True)
        self._name = "PodwayLayer"
        self._bounds = view.data["bounds"]
        self.encoded = base64.b64encode(json.dumps(view.data).encode()).decode()
        script = f"{{\n{own_script()}\nwindow.podwayLayer = (map, text) => layerOn(map, JSON.parse(atob(text)));\n}}"
        self.default_js = [("podway", _data_url("text/javascript", script))]

    def _get_self_bounds(self) -> list[list[float | None]]:
        return self._bounds


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"

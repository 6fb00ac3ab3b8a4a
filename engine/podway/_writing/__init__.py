"""From scenarios and results to files, one module a format."""

from podway._writing.appraisal import bus_lines_geojson, bus_lines_table, range_text, ratio_text
from podway._writing.csv import csv_bytes, csv_text
from podway._writing.export import FORMATS, export
from podway._writing.report.document import findings_html, usual_title
from podway._writing.report.findings import Findings, findings_of
from podway._writing.results import geojson_warning, labelled_links, links_csv, links_geojson, summary_json
from podway._writing.scenario import save

"""The map, as shared by the app and the report. Private: import from podway."""

"""Every chart, as plain data. `svg` draws it for the report, and the app draws it with Plotly."""

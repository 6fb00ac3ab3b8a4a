"""The script that Streamlit runs for each tab, again after every action."""

import streamlit as st

from podway_app._importing import IMPORTING

with IMPORTING:
    from podway_app._faults import errors_shown
    from podway_app._navigation import advice, menu
    from podway_app._sidebar import scenario_controls

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4.2rem 1.6rem 2rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stSidebarContent"] { padding: 0 0.9rem; }
[data-testid="stMetricValue"] { font-size: 1.5rem; }
[data-testid="stVerticalBlock"] { gap: 0.7rem; }
.st-key-next-step { padding: 0.5rem 0.7rem 0.7rem; }
.st-key-next-step a { padding: 0; }
.st-key-next-step a p { white-space: normal; }
</style>"""

st.set_page_config("Podway", layout="wide", initial_sidebar_state=265)
st.html(_STYLE)
with errors_shown():
    page = menu()
    scenario_controls()
    advice(page)
    page.run()

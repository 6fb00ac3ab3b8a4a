"""The script that Streamlit runs for each tab, again after every action."""

import streamlit as st

from podway_app._importing import IMPORTING

with IMPORTING:
    from podway_app._activity import interrupted_searches, other_searches
    from podway_app._components.faults import errors_shown
    from podway_app._components.saving import damaged_file, unsaved_work
    from podway_app._components.sidebar import scenario_controls
    from podway_app._navigation import advice, menu

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4.2rem 1.6rem 2rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stSidebarContent"] { padding: 0 0.9rem; }
[data-testid="stMetricValue"] { font-size: 1.5rem; }
[data-testid="stVerticalBlock"] { gap: 0.7rem; }
.st-key-app-name { margin-top: -1.3rem; padding-right: 1.8rem; }
.st-key-app-name h3 { padding: 0 0 1rem; font-size: 1.5rem; }
.st-key-next-step { padding: 0.5rem 0.7rem 0.7rem; }
.st-key-next-step a { padding: 0; }
.st-key-next-step a p { white-space: normal; }
.podway-table { width: 100%; border-collapse: collapse; font-size: 0.9rem; }
.podway-table :is(th, td) { padding: 0.2rem 0; border-bottom: 1px solid #8884; text-align: left; }
.podway-table :is(th, td):not(:first-child) { padding-left: 0.8rem; text-align: right; }
.podway-table th { font-size: 1rem; font-weight: 600; }
[class*="st-key-assumed-"] { margin-bottom: 0.4rem; }
[class*="st-key-assumed-"] [data-testid="stCaptionContainer"] p { margin-top: -0.55rem; font-size: 0.8rem; }
</style>"""

# Without an icon of its own, the tab would show the open page's, which Streamlit fetches from an outside host.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="#fff" stroke="#2478b8" stroke-width="2">
<path d="M4 12 12 4" stroke-width="3"/><circle cx="4" cy="12" r="3"/><circle cx="12" cy="4" r="3"/></svg>"""

st.set_page_config("Podway", _ICON, layout="wide", initial_sidebar_state=265)
st.html(_STYLE)
with errors_shown():
    page = menu()
    scenario_controls()
    searches = st.sidebar.container()
    advice(page)
    notices = st.container()
    with notices:
        interrupted_searches()
        damaged_file()
    with errors_shown():
        page.run()
    # These come after the page, which may itself save a change or show a search.
    with notices:
        unsaved_work()
    with searches:
        other_searches()

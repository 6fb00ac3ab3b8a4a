from playwright.sync_api import expect

from podway_app._state.first_study import first_study


def test_unsaved_work_is_named_on_every_page_until_it_is_saved(open_tab, workspace, home, sample):
    tab = open_tab(sample)
    key = tab.page.url.rpartition("=")[2]
    lock = home / "scenarios" / ".lock"
    lock.unlink(missing_ok=True)
    lock.mkdir()  # every save now fails
    try:
        tab.enter("Trips an hour", 7000)
        for page in ("Network", "City"):
            tab.go(page)
            expect(tab.text("Your work is not saved")).to_be_visible()
        tab.screenshot("unsaved")
    finally:
        lock.rmdir()
    tab.press("Save again")
    expect(tab.page.get_by_text("Your work is not saved")).to_have_count(0)
    assert workspace.open(key).scenario.demand.model.trips_per_hour == 7000


def test_a_damaged_scenario_stays_in_the_list_until_it_is_removed(open_tab, workspace, home, sample):
    key = workspace.add(sample.replace(name="Harbour")).key
    (home / "scenarios" / f"{key}.podway").write_bytes(b"PK\x03\x04")
    tab = open_tab(sample)
    tab.choose("Scenario", "\N{WARNING SIGN} Harbour (cannot be opened)")
    expect(tab.text("If you have a backup")).to_be_visible()
    tab.screenshot("damaged")
    tab.press("Remove it from the list")
    expect(tab.text("The file is kept as")).to_be_visible()
    assert (workspace.damaged(), (home / "scenarios" / "deleted" / f"{key}.podway").exists()) == ({}, True)


def test_money_and_rates_are_taken_as_people_type_them(open_tab, workspace):
    def saved():
        return workspace.open(tab.page.url.rpartition("=")[2]).scenario

    def field(label):
        return tab.page.locator(f'input[aria-label="{label}"]')

    tab = open_tab(first_study()[1])
    tab.go("Network")
    tab.pick("Prices (assumptions)")
    tab.enter("Station", "1,2 Mio")
    expect(field("Station")).to_have_value("1.2M")
    tab.enter("Discount rate", "3,5%")
    expect(field("Discount rate")).to_have_value("3.5%")
    tab.enter("Vehicle", "75.500")
    expect(tab.text("Write it as 75500 or as 75.5.")).to_be_visible()
    expect(field("Vehicle")).to_have_value("75.500")
    tab.enter("Investment (EUR)", 200)
    expect(tab.text("For millions, write 200M.")).to_be_visible()
    tab.enter("Investment (EUR)", "1,500M")
    tab.press("Lay out")
    expect(tab.page.get_by_test_id("stAlertContentError")).to_contain_text("Write it as 1500M or as 1.5M.")
    tab.screenshot("typed")
    assert saved().economics == first_study()[1].economics.replace(station=1.2e6, discount_rate=0.035)

"""Makes the study that the app opens with: ``python data/make_first_study.py``.

It is ``podway study --sample --investment 100e6``, with the city and the alternatives saved too.
"""

from pathlib import Path

import podway

SAMPLE = "adlershof"
INVESTMENT = 100e6
FOLDER = Path(__file__).parent / "podway_data" / SAMPLE / "study"


def main() -> None:
    city = podway.prepare(podway.new(sample=SAMPLE), whole_sample=SAMPLE)
    found = podway.study(city, investment=INVESTMENT)
    scenarios = {"1-city": city, "2-proposal": found.scenario}
    scenarios |= {f"{number}-alternative": each.scenario for number, each in enumerate(found.alternatives, 3)}
    for old in FOLDER.glob("*.podway"):
        old.unlink()
    for name, scenario in scenarios.items():
        podway.save(scenario, FOLDER / f"{name}.podway")


if __name__ == "__main__":
    main()

"""A seeded year of hourly dispatch with storage, written as a set for the yardstick.

python3 benches/yardstick/energy.py FOLDER [SEED]
"""

import itertools
import math
import sys
from pathlib import Path
from random import Random

from applications import Model, write

HOURS = 8760
LOST_LOAD = 3000
# Each kind of plant: its cost for a MWh, its share of the peak, and its ramp as a share of that.
PLANTS = [(12, 0.2, 0.05), (35, 0.3, 0.15), (60, 0.3, 0.4), (120, 0.15, 0.8)]
# Each kind of store: its power as a share of the peak, its hours, and its efficiency one way.
STORES = [(0.12, 4, 0.95), (0.06, 300, 0.75)]


def weather(rng: Random, peak: float) -> list[tuple[float, float, float]]:
    """Each hour's demand, and the wind and the sun as shares of their capacity."""
    hours, wind, cloud = [], 0.0, 0.0
    for hour in range(HOURS):
        winter, noon = math.cos(math.tau * hour / HOURS), -math.cos(math.tau * hour / 24)
        wind, cloud = 0.97 * wind + rng.gauss(0, 0.25), 0.9 * cloud + rng.gauss(0, 0.4)
        demand = 0.7 + 0.1 * winter + 0.15 * noon - 0.06 * (hour // 24 % 7 > 4)
        blowing = 1 / (1 + math.exp(0.7 - wind - 0.4 * winter))
        shining = max(0.0, noon - 0.35 * winter) / (1.35 + math.exp(cloud - 1))
        hours.append((peak * demand * rng.uniform(0.97, 1.03), blowing, shining))
    return hours


def dispatch(rng: Random, zones: int, invests: bool) -> Model:
    """Zones on a ring of lines. If it `invests`, it also sizes the wind farms and the stores."""
    model = Model()

    def series(cost: float, most: float) -> list[str]:
        return [model.variable(round(cost, 3), most=round(most, 2)) for _ in range(HOURS)]

    def within(names: list[str], shares: list[float], size: str) -> None:
        for name, share in zip(names, shares, strict=True):
            model.row([(1, name), (-round(share, 4), size)], "<=", 0)

    lines = [[series(0.1, rng.uniform(150, 400)) for _ in range(2)] for _ in range(zones)]
    for zone in range(zones):
        peak = rng.uniform(800, 2500)
        demand, wind, sun = zip(*weather(rng, peak), strict=True)
        (sent, taken), (got, returned) = lines[zone], lines[zone - 1]
        flows = [(-1, sent), (0.98, taken), (0.98, got), (-1, returned)]
        flows.append((1, series(LOST_LOAD, math.inf)))
        for cost, share, ramp in PLANTS:
            size = peak * share * rng.uniform(0.7, 1.2)
            output = series(cost * rng.uniform(0.85, 1.15), size)
            flows.append((1, output))
            for before, now in itertools.pairwise(output):
                model.row([(1, now), (-1, before)], "<=", round(ramp * size, 2))
                model.row([(1, now), (-1, before)], ">=", -round(ramp * size, 2))
        for shares, yearly in ((wind, 110_000), (sun, 45_000)):
            if invests:
                output = series(0, math.inf)
                within(output, list(shares), model.variable(round(yearly * rng.uniform(0.8, 1.2))))
            else:
                size = peak * rng.uniform(0.4, 1.2)
                output = [model.variable(most=round(size * share, 2)) for share in shares]
            flows.append((1, output))
        for share, hours, efficiency in STORES:
            power = peak * share * rng.uniform(0.6, 1.4)
            charge, discharge = series(0.5, power), series(0.5, power)
            level = series(0, math.inf if invests else hours * power)
            if invests:
                yearly = round(15_000 * rng.uniform(0.8, 1.2))
                within(level, [hours] * HOURS, model.variable(yearly))
            flows += [(-1, charge), (1, discharge)]
            for hour in range(HOURS):
                stored = [(efficiency, charge[hour]), (-round(1 / efficiency, 4), discharge[hour])]
                model.row([(0.9999, level[hour - 1]), *stored, (-1, level[hour])], "=", 0)
        for hour in range(HOURS):
            model.row([(a, names[hour]) for a, names in flows], "=", round(demand[hour], 2))
    return model


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    recipes = [(dispatch, 4, 0), (dispatch, 8, 0), (dispatch, 3, 1)]
    write(Path(sys.argv[1]) / "energy", list(recipes), int([*sys.argv, "0"][2]))

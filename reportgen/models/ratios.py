"""The ratio of two anemometers, freed of what direction, time of day and wind speed do to it."""

from dataclasses import dataclass

import numpy as np

from reportgen.models.arrays import Floats, Ints

LEAST_MS = 3.0  # slower wind tells more of a cup's friction, and of the night, than of its calibration


@dataclass(frozen=True)
class Ratio:
    """The logarithm of a ratio, for the records that can be used. Weights are inverse variances, with a mean of 1."""

    day: Floats  # days from the first midnight, with a fraction
    value: Floats
    weight: Floats

    def without(self, start_day: float, stop_day: float) -> "Ratio":
        kept = (self.day < start_day) | (self.day >= stop_day)
        return Ratio(self.day[kept], self.value[kept], self.weight[kept])

    def mean(self, start_day: float = -np.inf, stop_day: float = np.inf) -> float:
        during = (self.day >= start_day) & (self.day < stop_day)
        return float(np.average(self.value[during], weights=self.weight[during])) if during.any() else np.nan

    def by(self, group: Ints, groups: int) -> tuple[Floats, Floats]:
        """Each group's mean, which is 0 where it is empty, and its weight."""
        return group_means(group, self.value, self.weight, groups), _sums(group, self.weight, groups)


def _sums(group: Ints, values: Floats, groups: int) -> Floats:
    return np.asarray(np.bincount(group, values, groups), dtype=float)


def group_means(group: Ints, values: Floats, weight: Floats, groups: int = 0, prior: float = 1e-9) -> Floats:
    """`prior` is a weight that draws thin groups toward 0."""
    return _sums(group, weight * values, groups) / (_sums(group, weight, groups) + prior)


def sectors(direction_deg: Floats, count: int) -> Ints:
    """Sectors clockwise from north, and `count` where there is no direction."""
    sector = np.floor(np.nan_to_num(direction_deg) * (count / 360) + 0.5).astype(np.int64) % count
    return np.where(np.isnan(direction_deg), count, sector)


def log_ratio(first_ms: Floats, second_ms: Floats, day: Floats, sector: Ints) -> Ratio:
    """log(first / second), less one effect for the sector and one for the time of day and class of speed.

    The effects are fitted beside a level for each week, so that a fault does not leak into them. Cells that scatter
    widely, such as the tower's shadow and slow nights, get little weight.
    """
    product = first_ms * second_ms
    used = (product > LEAST_MS**2) & (np.minimum(first_ms, second_ms) > 1)
    day, sector, product, value = day[used], sector[used], product[used], np.log(first_ms[used] / second_ms[used])
    weight = np.ones(len(day))
    if len(day) < 10:
        return Ratio(day, value, weight)
    whole_day = day.astype(np.int64)
    speed_class = np.searchsorted(np.quantile(product[:: len(day) // 2000 + 1], (0.3, 0.6, 0.85)), product)
    mixing, week = ((day - whole_day) * 8).astype(np.int64) * 4 + speed_class, whole_day // 7
    for round_number in range(3):
        rest = value - group_means(week, value, weight)[week]
        for cell in (sector, mixing):
            effect = group_means(cell, rest, weight, prior=3)[cell]
            rest, value = rest - effect, value - effect
        if round_number == 1:
            weight = _weights(value, whole_day, (sector, mixing))
    # What the second weighting finds typical is the level, and not the plain mean with the shadow in it.
    raw = np.log(first_ms[used] / second_ms[used])
    return Ratio(day, value + np.average(raw - value, weights=weight), weight)


def _weights(value: Floats, whole_day: Ints, cells: tuple[Ints, ...]) -> Floats:
    even = np.ones(len(value))
    group = whole_day if len(value) > 3 * (np.count_nonzero(np.diff(whole_day)) + 1) else whole_day // 7
    scatter = np.abs(value - group_means(group, value, even)[group]) + 1e-4
    scatter /= scatter.mean()
    expected = np.prod([1 + group_means(cell, scatter - 1, even, prior=10)[cell] for cell in cells], axis=0)
    weight = 1 / (expected**2 + (scatter / 3) ** 2)  # the last term tames single wild records
    return np.asarray(weight / weight.mean())


def by_sector(first_ms: Floats, second_ms: Floats, sector: Ints, count: int) -> tuple[Floats, Ints]:
    """The median log ratio in each sector, NaN where it has under eight records, and the number of records."""
    used = (np.maximum(first_ms, second_ms) > LEAST_MS + 1) & (np.minimum(first_ms, second_ms) > 1) & (sector < count)
    records = np.bincount(sector[used], minlength=count)
    # One sort orders the sectors, and the ratios within each.
    ordered = np.append(np.sort(100.0 * sector[used] + np.log(first_ms[used] / second_ms[used])), np.nan)
    medians = ordered[np.cumsum(records) - (records + 1) // 2] - 100.0 * np.arange(count)
    return np.where(records >= 8, medians, np.nan), records


def shadow(ratio_by_sector: Floats) -> tuple[float, float]:
    """The direction from which the first cup falls furthest below its ratio 30 to 40° to both sides, and by how much.

    A tower's shadow is narrow; terrain, and the other cup's shadow, do not make such a dip.
    """
    count = len(ratio_by_sector)
    flanks = [
        np.fmin(*(np.roll(ratio_by_sector, side * round(deg * count / 360)) for deg in (30, 40))) for side in (1, -1)
    ]
    depth = np.nan_to_num(np.minimum(*flanks) - ratio_by_sector).clip(0)
    deepest = int(np.argmax(depth))
    around = np.arange(deepest - 2, deepest + 3)
    centre = np.average(around, weights=depth[around % count] + 1e-12)
    return float(centre * 360 / count % 360), float(depth[deepest])

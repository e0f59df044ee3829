"""Decides which cup of a mast has changed, from the ratios between them.

A fault in one cup moves all of its ratios alike and leaves the others. Weather moves the ratios between heights
together, and leaves those of twins.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.models.arrays import Floats
from reportgen.models.changes import Change, Search, Swing
from reportgen.models.ratios import Ratio

LEAST_SCORE = 5.0  # standard errors
_CANDIDATE_SCORE = 3.0
_CLEAR_MARGIN = 6.0  # in chi-square, over the next best explanation
_SHARED_WEATHER = 0.6  # the correlation between the natural swings of two pairs of heights
_LATER_IS_WRONG = 3.0  # odds before the evidence: a cup is calibrated when it goes up
_MOST_NATURAL_ALPHA = 0.2  # a larger change of shear is more like swapped cables
_HARMLESS_DRIFT = 0.015
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Pair:
    upper: int  # positions in the list of cups
    lower: int
    rise: float  # the logarithm of the ratio of their heights; 0 for twins
    ratio: Ratio

    @cached_property
    def search(self) -> Search | None:
        swing = Swing(yearly=0.002 + 0.035 * self.rise, least_daily=0.003 + 0.015 * self.rise)
        return Search(self.ratio, swing) if Search.is_possible(self.ratio) else None

    @cached_property
    def best(self) -> tuple[Change, float] | None:
        return self.search.best() if self.search else None

    def sign(self, cups: tuple[int, ...]) -> int:
        """How the ratio moves when these cups read high."""
        return (self.upper in cups) - (self.lower in cups)


@dataclass(frozen=True)
class Fault:
    cups: tuple[int, ...]  # one cup, or all of one height
    rivals: tuple[int, ...]  # cups whose fault would explain it about as well; none if the case is clear
    witnesses: tuple[int, ...]
    is_drift: bool
    start_day: float
    stop_day: float
    size: float  # the logarithm of reading over truth; for a drift, at its end
    score: float
    other_period_chance: float = 0.0  # that this period is right, and the rest of the record wrong


def _independent(pairs: list[Pair], change: Change) -> tuple[list[Pair], Floats, Floats]:
    """The most telling pairs among which none follows from the others, each with the change's size and error."""
    fits = [(pair, *pair.search.size(change)) for pair in pairs if pair.search]
    group = {cup: cup for pair in pairs for cup in (pair.upper, pair.lower)}
    chosen = []
    for pair, size, error in sorted(fits, key=lambda fit: fit[2]):
        old, new = group[pair.upper], group[pair.lower]
        if old != new and np.isfinite(error):
            group = {cup: new if own == old else own for cup, own in group.items()}
            chosen.append((pair, size, error))
    return [fit[0] for fit in chosen], np.array([fit[1] for fit in chosen]), np.array([fit[2] for fit in chosen])


def _explain(pairs: list[Pair], suspects: list[tuple[int, ...]], change: Change) -> Fault | None:
    """The suspect that best explains what the change does to all ratios. None if a change of shear does so better."""
    used, sizes, errors = _independent(pairs, change)
    if not used:
        return None
    rises = np.array([pair.rise for pair in used])
    shared = np.where(rises > 0, errors, 0) * np.sqrt(_SHARED_WEATHER)
    natural = np.outer(shared, shared) + np.diag(errors**2 - shared**2)
    # A large fault is not the same at all speeds, so it never fits exactly.
    precision = np.linalg.inv(natural + np.eye(len(used)) * (0.04 * np.abs(sizes).max()) ** 2)

    def fit(signs: Floats) -> tuple[float, float]:
        size = float(signs @ precision @ sizes / (signs @ precision @ signs))
        return float((sizes - size * signs) @ precision @ (sizes - size * signs)), size

    signs = {cups: np.array([pair.sign(cups) for pair in used], dtype=float) for cups in suspects}
    fits = {cups: fit(own) for cups, own in signs.items() if own.any()}
    misfits = {cups: misfit + _CLEAR_MARGIN * 1.5 * (len(cups) > 1) for cups, (misfit, _) in fits.items()}
    cups = min(misfits, key=lambda own: misfits[own])
    is_shear = len({(pair.rise, pair.lower) for pair in used if pair.rise}) > 1 and fit(rises)[0] < misfits[cups]
    if is_shear and abs(fit(rises)[1]) < _MOST_NATURAL_ALPHA:
        return None
    is_explained = not is_shear and fits[cups][0] < 0.3 * sizes @ precision @ sizes
    margin = _CLEAR_MARGIN if is_explained else np.inf
    witnesses = {cup for pair in used if pair.sign(cups) for cup in (pair.upper, pair.lower)} - set(cups)
    rivals = {cup for own in misfits if misfits[own] < misfits[cups] + margin for cup in own} & witnesses
    weights = np.linalg.solve(natural, signs[cups])
    score = abs(float(weights @ sizes)) / np.sqrt(weights @ signs[cups])
    return Fault(
        cups,
        tuple(sorted(rivals)),
        tuple(sorted(witnesses)),
        change.is_drift,
        change.start_day,
        change.stop_day,
        fits[cups][1] if is_explained else float(np.copysign(np.abs(sizes).max(), fits[cups][1])),
        float(score),
    )


def _oddness(pairs: list[Pair], cups: tuple[int, ...], start_day: float, stop_day: float) -> float:
    """The chi-square of the profile around these cups in a period: twins should agree, and the shear be usual."""
    means = [(pair, pair.ratio.mean(start_day, stop_day)) for pair in pairs]
    means = [(pair, mean) for pair, mean in means if not np.isnan(mean)]
    if twins := [mean for pair, mean in means if pair.sign(cups) and not pair.rise]:
        return float(np.mean(np.square(twins))) / 0.015**2
    own = min((entry for entry in means if entry[0].sign(cups)), key=lambda entry: entry[0].rise, default=None)
    if own is None:
        return np.nan
    pair, alpha = own[0], own[1] / own[0].rise
    oddness = ((alpha - 0.17) / (0.1 + 0.01 / pair.rise)) ** 2
    if joined := [(o, mean) for o, mean in means if o.rise and (o.upper == pair.lower or o.lower == pair.upper)]:
        other, mean = min(joined, key=lambda entry: entry[0].rise)
        oddness += ((alpha - mean / other.rise) / (0.04 + 0.007 / pair.rise + 0.007 / other.rise)) ** 2
    return oddness


def _wrong_period(pairs: list[Pair], fault: Fault, change: Change) -> Fault:
    """A change that lasts parts the record in two, and either may be the wrong one."""
    harmless_days = min(_HARMLESS_DRIFT / abs(fault.size), 0.5) * (change.full_day - change.start_day)
    start_day, full_day = change.start_day + harmless_days, change.full_day - harmless_days
    fault = replace(fault, start_day=start_day)
    if np.isfinite(fault.stop_day):
        return fault
    before, after = (_oddness(pairs, fault.cups, *days) for days in ((0, start_day), (full_day, np.inf)))
    # A cup hardly drifts toward the truth; and a few days are a poor yardstick for the rest.
    prior = _LATER_IS_WRONG * (5 if fault.is_drift else min(start_day / 30, 1) ** 2)
    odds = prior * np.exp(np.clip(np.nan_to_num(after - before) / 2, -30, 30))
    if odds < 1:
        fault = replace(fault, start_day=-np.inf, stop_day=full_day, size=-fault.size)
    return replace(fault, other_period_chance=float(min(odds, 1) / (1 + odds)))


def _outlasts_weather(pairs: list[Pair], fault: Fault) -> bool:
    """Fog or a night jet bends the profile for days, so the shorter a fault, the larger it must be."""
    is_lasting = np.isinf(fault.stop_day) and fault.start_day < 30 and not fault.rivals and not fault.is_drift
    if is_lasting and fault.start_day >= 5 and fault.other_period_chance < 0.25:
        return True  # the first days are few, but theirs is the profile that wind has
    for pair in (pair for pair in pairs if pair.sign(fault.cups)):
        day = pair.ratio.day
        inside = (day >= fault.start_day) & (day < fault.stop_day)
        days = min(len(np.unique(day[side].astype(np.int64))) for side in (inside, ~inside))
        weather = (0.1 + 0.5 * pair.rise) * min((6 if pair.rise else 2) / max(days, 1), 1)
        # Less than a day is for the rules that go record by record.
        if days and np.ptp(day[inside]) >= 0.9 and abs(fault.size) >= weather:
            return True
    return False


def _with(faults: list[Fault], new: Fault) -> list[Fault]:
    """A fault that adjoins an earlier one of the same cups is the rest of it."""
    for index, old in enumerate(faults):
        is_alike = (old.cups, old.rivals) == (new.cups, new.rivals) and old.size * new.size > 0
        if is_alike and new.start_day <= old.stop_day + 1 and old.start_day <= new.stop_day + 1:
            start_day, stop_day = min(old.start_day, new.start_day), max(old.stop_day, new.stop_day)
            whole = replace(max(old, new, key=lambda own: abs(own.size)), start_day=start_day, stop_day=stop_day)
            return [*faults[:index], whole, *faults[index + 1 :]]
    return [*faults, new]


def find_faults(pairs: list[Pair], heights_m: list[float], least_size: float) -> tuple[list[Fault], list[Pair]]:
    """The faults, the plainest first, and the pairs without them. Each is taken out before the next is sought."""
    faults: list[Fault] = []
    levels = {tuple(cup for cup, own in enumerate(heights_m) if own == height_m) for height_m in heights_m}
    suspects = sorted({(cup,) for cup in range(len(heights_m))} | levels)
    for _ in range(_MOST_ROUNDS):
        found = []
        for pair in pairs:
            if pair.search and pair.best and pair.best[1] >= _CANDIDATE_SCORE:
                change = pair.search.dated(pair.best[0])
                is_large = abs(pair.search.size(change)[0]) >= least_size / 2
                fault = _explain(pairs, suspects, change) if is_large else None
                if fault and fault.score >= LEAST_SCORE and abs(fault.size) >= least_size:
                    found.append((fault, change))
        if not found:
            break
        fault, change = max(found, key=lambda entry: entry[0].score)
        fault = _wrong_period(pairs, fault, change)
        if _outlasts_weather(pairs, fault):
            faults = _with(faults, fault)
        involved = {*fault.cups, *fault.rivals}
        start_day = min(fault.start_day, change.start_day) if fault.rivals else fault.start_day
        pairs = [
            replace(pair, ratio=pair.ratio.without(start_day, fault.stop_day))
            if involved & {pair.upper, pair.lower}
            else pair
            for pair in pairs
        ]
    return faults, pairs


def _offsets_from(
    pair: Pair, mean: float, means: list[tuple[Pair, float]], least_size: float, most_alpha: float
) -> Iterator[Fault]:
    """What one pair's level says, alone or with the next pair up. It may as well be the fault of a rival."""

    def fault(cup: int, others: tuple[int, ...], size: float) -> Fault:
        return Fault((cup,), others, others, False, -np.inf, np.inf, size, abs(size))

    if not pair.rise:
        if abs(mean) > least_size + 0.02:
            yield fault(pair.lower, (pair.upper,), -mean) if mean > 0 else fault(pair.upper, (pair.lower,), mean)
        return
    if not -0.25 * pair.rise - 0.05 < mean < most_alpha * pair.rise + 0.05:
        excess = mean - 0.17 * pair.rise
        yield fault(pair.upper, (pair.lower,), excess) if excess > 0 else fault(pair.lower, (pair.upper,), -excess)
    for above, above_mean in means:
        if above.rise and above.lower == pair.upper:
            bend = (mean * above.rise - above_mean * pair.rise) / (above.rise + pair.rise)
            if abs(bend) > least_size + 0.01 + 0.03 * (above.rise + pair.rise):
                yield fault(pair.upper, (above.upper, pair.lower), bend)


def find_offsets(pairs: list[Pair], least_size: float) -> list[Fault]:
    """Cups that are off for the whole record: twins that differ, or a profile that no wind has.

    A cup is blamed alone if only its absence leaves a sound profile of three cups; for a large fault, of two.
    """
    means = [(pair, pair.ratio.mean()) for pair in pairs if Search.is_possible(pair.ratio)]

    def oddities(without: int | None) -> list[Fault]:
        kept = [(pair, mean) for pair, mean in means if without not in (pair.upper, pair.lower)]
        most_alpha = 0.9 if without is None else 0.45  # to accuse takes an absurd shear, and to acquit a usual one
        return [fault for pair, mean in kept for fault in _offsets_from(pair, mean, kept, least_size, most_alpha)]

    if not (found := oddities(None)):
        return []
    worst = max(found, key=lambda fault: fault.score)
    cups = {cup for pair, _ in means for cup in (pair.upper, pair.lower)}
    culprits = [cup for cup in (*worst.cups, *worst.rivals) if not oddities(cup)]
    if len(culprits) != 1 or len(cups) < (3 if worst.score > 0.3 else 4):
        return [worst]
    own = [(pair, mean) for pair, mean in means if pair.sign((culprits[0],))]
    pair, mean = min(own, key=lambda entry: entry[0].rise)
    witnesses = tuple(sorted({cup for other, _ in own for cup in (other.upper, other.lower)} - set(culprits)))
    size = pair.sign((culprits[0],)) * (mean - 0.17 * pair.rise)
    return [replace(worst, cups=(culprits[0],), rivals=(), witnesses=witnesses, size=size)]

"""A battery, dispatched in the order of time: it stores every surplus that it can, and serves every deficit.

With e = √(round trip), a surplus x stores e·min(x, P, room/e), and a deficit x gets min(x, P, e·stored). The whole
capacity is usable, the power limit holds at the terminals both ways, and nothing leaks or ages.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.models import series
from reportgen.models.arrays import Bools, Floats, Ints

_ROUNDING = 1e-8  # of the mean load: less than this unserved is no shortfall


@dataclass(frozen=True)
class Battery:
    energy_kwh: float
    power_kw: float
    round_trip: float = 0.85
    initial_charge: float | None = None  # a share; None starts with what is left at the end, so no energy is free


@dataclass(frozen=True)
class Dispatch:
    """One value for each step, except that `stored_kwh` also has one for the start."""

    stored_kwh: Floats
    charge_kw: Floats
    discharge_kw: Floats
    curtailed_kw: Floats
    unserved_kw: Floats


def _stored_kwh(change_kwh: Floats, battery: Battery) -> Floats:
    """The running sum of the changes, held between empty and full, from the start to the end of the last step.

    While the changes keep their sign only one limit can be met, so just the turning points need a loop.
    """
    full_kwh = battery.energy_kwh
    starts, lengths = series.equal_runs(change_kwh > 0)
    running_kwh = np.append(0.0, np.cumsum(change_kwh))
    swings_kwh = np.add.reduceat(change_kwh, starts).tolist()

    def at_turns(level_kwh: float) -> list[float]:
        levels = [level_kwh]
        for swing_kwh in swings_kwh:
            level_kwh += swing_kwh
            level_kwh = 0.0 if level_kwh < 0 else full_kwh if level_kwh > full_kwh else level_kwh
            levels.append(level_kwh)
        return levels

    if battery.initial_charge is None:  # one pass from the limit that the record tends to gives the steady start
        first_kwh = at_turns(full_kwh if running_kwh[-1] >= 0 else 0.0)[-1]
    else:
        first_kwh = battery.initial_charge * full_kwh
    offsets_kwh = np.array(at_turns(first_kwh)[:-1]) - running_kwh[starts]
    return np.append(first_kwh, np.clip(np.repeat(offsets_kwh, lengths) + running_kwh[1:], 0, full_kwh))


def dispatch(surplus_kw: Floats, battery: Battery, step_h: float = 1.0) -> Dispatch:
    """`surplus_kw` is supply less load, step by step. Leave gaps out: the battery then keeps its charge over them."""
    each_way = math.sqrt(battery.round_trip)
    spare_kw, lacking_kw = np.maximum(surplus_kw, 0), np.maximum(-surplus_kw, 0)
    offered_kw, asked_kw = np.minimum(spare_kw, battery.power_kw), np.minimum(lacking_kw, battery.power_kw)
    stored_kwh = _stored_kwh((offered_kw * each_way - asked_kw / each_way) * step_h, battery)
    charge_kw = np.minimum(offered_kw, (battery.energy_kwh - stored_kwh[:-1]) / (each_way * step_h))
    discharge_kw = np.minimum(asked_kw, stored_kwh[:-1] * (each_way / step_h))
    return Dispatch(stored_kwh, charge_kw, discharge_kw, spare_kw - charge_kw, lacking_kw - discharge_kw)


@dataclass(frozen=True)
class Service:
    """How well a load is served. Counts and energies are for a year, except `short_h`, which is for the record."""

    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float
    short_h: float
    shortfalls_per_year: float
    longest_shortfall_h: float
    curtailed_kwh: float
    cycles_per_year: float


@dataclass(frozen=True)
class Demand:
    """The load in the steps that are known."""

    kw: Floats
    position: Ints  # of each step on a regular grid, from 0; a jump is a gap
    weights: Floats  # each step's share of a year; they sum to 1
    step_h: float = 1.0

    @property
    def mean_kw(self) -> float:
        return float(self.weights @ self.kw)

    def is_short(self, unserved_kw: Floats) -> Bools:
        return unserved_kw > _ROUNDING * self.mean_kw

    def lolp(self, supply_kw: Floats, battery: Battery) -> float:
        unserved_kw = dispatch(supply_kw - self.kw, battery, self.step_h).unserved_kw
        return min(float(self.weights @ self.is_short(unserved_kw)), 1.0)


def service(demand: Demand, flows: Dispatch, battery: Battery) -> Service:
    """The indices of a dispatch. No shortfall reaches across a gap, and a cycle is one capacity's worth drawn."""
    short = demand.is_short(flows.unserved_kw)
    goes_on = np.append(False, short[:-1] & (np.diff(demand.position) == 1))
    starts = short & ~goes_on
    lolp = min(float(demand.weights @ short), 1.0)
    eens_kwh, curtailed_kwh, discharged_kwh = (
        series.HOURS_A_YEAR * float(demand.weights @ kw)
        for kw in (flows.unserved_kw * short, flows.curtailed_kw, flows.discharge_kw)
    )
    drawn_kwh = discharged_kwh / math.sqrt(battery.round_trip)
    return Service(
        lolp=lolp,
        lole_h=series.HOURS_A_YEAR * lolp,
        eens_kwh=eens_kwh,
        eir=max(1 - eens_kwh / (series.HOURS_A_YEAR * demand.mean_kw), 0.0) if eens_kwh else 1.0,
        short_h=float(short.sum() * demand.step_h),
        shortfalls_per_year=series.HOURS_A_YEAR / demand.step_h * float(demand.weights @ starts),
        longest_shortfall_h=float(np.bincount(np.cumsum(starts)[short]).max(initial=0) * demand.step_h),
        curtailed_kwh=curtailed_kwh,
        cycles_per_year=drawn_kwh / battery.energy_kwh if battery.energy_kwh else 0.0,
    )


def lolp_range_over_gaps(demand: Demand, supply_kw: Floats, battery: Battery) -> tuple[float, float]:
    """The LOLP of the known steps if the battery charged flat out through every gap, and if it discharged."""

    def lolp(in_gaps_kw: float) -> float:
        surplus_kw = np.full(demand.position[-1] + 1, in_gaps_kw)
        surplus_kw[demand.position] = supply_kw - demand.kw
        unserved_kw = dispatch(surplus_kw, battery, demand.step_h).unserved_kw[demand.position]
        return min(float(demand.weights @ demand.is_short(unserved_kw)), 1.0)

    return lolp(battery.power_kw), lolp(-battery.power_kw)


def share_running(
    times_h: Floats, turbines: int, availability: float, repair_h: float, random: np.random.Generator
) -> Floats:
    """The share of the turbines that is up, if each stops for `repair_h` at even intervals from a random start."""
    if availability >= 1:
        return np.ones(len(times_h))
    period_h = repair_h / (1 - availability)
    stops_h = np.sort(random.random(turbines)) * period_h
    stops_h, now_h = np.concatenate([stops_h - period_h, stops_h]), times_h % period_h
    down = np.searchsorted(stops_h, now_h, "right") - np.searchsorted(stops_h, now_h - repair_h, "right")
    return np.asarray(1 - down / turbines)


def rounded_up(value: float, digits: int = 3) -> float:
    """To a few significant digits, so that a size as it is printed still meets its target."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.{digits}g}")


def smallest_energy_kwh(meets: Callable[[float], bool], most_kwh: float) -> float | None:
    """The least capacity, to three digits, that `meets` a target; None if `most_kwh` does not.

    At one power, a larger battery holds at least as much at every step, so bisection is safe.
    """
    if not meets(most_kwh):
        return None
    if meets(0.0):
        return 0.0
    low_kwh, high_kwh = 0.0, rounded_up(most_kwh)
    while high_kwh > 1e-9 * most_kwh:
        middle_kwh = rounded_up((low_kwh + high_kwh) / 2)
        middle_kwh = middle_kwh if middle_kwh < high_kwh else rounded_up(low_kwh * (1 + 1e-6))
        if middle_kwh >= high_kwh:
            break
        low_kwh, high_kwh = (low_kwh, middle_kwh) if meets(middle_kwh) else (middle_kwh, high_kwh)
    return high_kwh

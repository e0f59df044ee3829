"""The cheapest mix of turbines, PV and battery that holds the loss-of-load probability to a target."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from reportgen.models.arrays import Floats
from reportgen.models.reliability import MOST_TURBINES
from reportgen.models.storage import Battery, Demand, rounded_up, smallest_energy_kwh

MOST_OVERBUILD = 30  # no source is tried beyond this many times the load's energy
_POWERS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)  # of the battery, in peak loads
_ZOOMS = 4


@dataclass(frozen=True)
class Costs:
    """What one unit of each part costs."""

    turbine: float
    pv_kw: float
    battery_kwh: float
    battery_kw: float

    def of(self, turbines: int, pv_kw: float, battery: Battery) -> float:
        sources = turbines * self.turbine + pv_kw * self.pv_kw
        return sources + battery.energy_kwh * self.battery_kwh + battery.power_kw * self.battery_kw


@dataclass(frozen=True)
class Mix:
    turbines: int
    pv_kw: float
    battery: Battery
    yearly_cost: float


@dataclass
class Search:
    """For given turbines, PV and battery power the least capacity follows by bisection, so only those are searched."""

    demand: Demand
    wind_kw: Callable[[int], Floats]  # the output of so many turbines
    sun: Floats | None  # the output of 1 kW of PV; None for a search without PV
    battery: Battery  # gives the round trip and the initial charge
    costs: Costs  # a year, capital included
    target_lolp: float
    most_kwh: float

    def supply_kw(self, turbines: int, pv_kw: float) -> Floats:
        return self.wind_kw(turbines) + (0.0 if self.sun is None else pv_kw * self.sun)

    def completed(self, turbines: int, pv_kw: float, power_kw: float, budget: float = np.inf) -> Mix | None:
        """These sources with the least battery that meets the target, if that costs less than the budget."""
        sources = turbines * self.costs.turbine + pv_kw * self.costs.pv_kw
        if sources >= budget:
            return None
        supply_kw = self.supply_kw(turbines, pv_kw)

        def meets(energy_kwh: float) -> bool:
            battery = replace(self.battery, energy_kwh=energy_kwh, power_kw=power_kw)
            return self.demand.lolp(supply_kw, battery) <= self.target_lolp

        # Most mixes fail with the largest battery that the budget leaves, which takes one dispatch to see.
        affordable_kwh = (budget - sources - power_kw * self.costs.battery_kw) / self.costs.battery_kwh
        energy_kwh = smallest_energy_kwh(meets, float(np.clip(affordable_kwh, 0, self.most_kwh)))
        if energy_kwh is None:
            return None
        battery = replace(self.battery, energy_kwh=energy_kwh, power_kw=power_kw if energy_kwh else 0.0)
        cost = self.costs.of(turbines, pv_kw, battery)
        return Mix(turbines, pv_kw, battery, cost) if cost < budget else None

    def _sizes(self, unit_kw: Floats | None) -> Floats:
        """Amounts of a source from none to far more than the load needs, the likeliest first."""
        mean_kw = 0.0 if unit_kw is None else float(self.demand.weights @ unit_kw)
        shares = np.array([2, 1.3, 3, 0.8, 5, 0.4, 0, 8, 15, MOST_OVERBUILD])
        return shares * self.demand.mean_kw / mean_kw if mean_kw > 0 else np.zeros(1)

    def _power_kw(self, peak_loads: float) -> float:
        return rounded_up(peak_loads * float(self.demand.kw.max()))

    def _best_of(self, points: Iterable[tuple[int, float, float]], best: Mix | None = None) -> Mix | None:
        for point in points:
            tie = 1e-9 if best and point[2] < best.battery.power_kw else -1e-9  # at equal cost, less power wins
            best = self.completed(*point, best.yearly_cost * (1 + tie) if best else np.inf) or best
        return best

    def cheapest_battery(self, turbines: int, pv_kw: float, best: Mix | None = None) -> Mix | None:
        return self._best_of(((turbines, pv_kw, self._power_kw(share)) for share in _POWERS), best)

    def cheapest(self) -> Mix | None:
        """A coarse grid, and then ever finer ones around the best so far. None if nothing meets the target."""
        tried: set[tuple[int, float, float]] = set()

        def grid(counts: Floats, peaks_kw: Floats, power_kw: float) -> Iterator[tuple[int, float, float]]:
            whole = np.clip(np.ceil(counts - 1e-9), 0, MOST_TURBINES).astype(int).tolist()
            for point in product(whole, map(rounded_up, peaks_kw.tolist()), [power_kw]):
                if point not in tried:
                    tried.add(point)
                    yield point

        counts, peaks_kw = self._sizes(self.wind_kw(1)), self._sizes(self.sun)
        if (best := self._best_of(grid(counts, peaks_kw, self._power_kw(2)))) is None:
            return None
        steps = np.array([0, -1, 1, -2, 2])
        count_step = max(best.turbines, counts[0]) / 4
        peak_step_kw = max(best.pv_kw, peaks_kw[0]) / 4
        for _ in range(_ZOOMS):
            before = None
            while best is not before:
                before, best = best, self.cheapest_battery(best.turbines, best.pv_kw, best) or best
                near = best.turbines + steps * max(round(count_step), 1), best.pv_kw + steps * peak_step_kw
                best = self._best_of(grid(*near, best.battery.power_kw or self._power_kw(1)), best) or best
            count_step, peak_step_kw = count_step / 2.5, peak_step_kw / 2.5
        return best

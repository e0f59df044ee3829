"""Loss-of-load indices of a wind farm, alone or with PV, from a distribution of wind states.

The standard forms behind the Ankara paper: N turbines share one wind, and each is up with its own probability.
Output equal to the load is no loss.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reportgen.models import markov
from reportgen.models.arrays import Floats, Ints
from reportgen.models.series import HOURS_A_YEAR

MOST_TURBINES = 10_000
_EQUAL = 1e-9


@dataclass(frozen=True)
class Indices:
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float


@dataclass(frozen=True)
class Farm:
    probability: Floats  # of each wind state
    power_kw: Floats  # of one turbine in each state
    turbines: int
    availability: float | Floats  # one value, or one for each state


@dataclass(frozen=True)
class Levels:
    """A quantity that takes each of `kw` with its probability, independently of the wind."""

    kw: Floats
    probability: Floats


def constant(kw: float) -> Levels:
    return Levels(np.array([float(kw)]), np.ones(1))


def pv_power_kw(irradiance_wm2: Floats, area_m2: float, efficiency: float, knee_wm2: float | None = None) -> Floats:
    """Area × efficiency × irradiance. Below the knee, the efficiency rises linearly with the irradiance."""
    share = np.minimum(irradiance_wm2 / knee_wm2, 1) if knee_wm2 else 1.0
    return np.asarray(area_m2 * efficiency * share * irradiance_wm2 / 1000)


def binomial(count: int, availability: float) -> Floats:
    """Probability that 0, 1, ..., `count` units are up, worked out in logarithms so that no size overflows."""
    up = np.arange(count + 1)
    ways = special.gammaln(count + 1) - special.gammaln(up + 1) - special.gammaln(count - up + 1)
    shares = np.exp(ways + special.xlogy(up, availability) + special.xlog1py(count - up, -availability))
    return np.asarray(shares / shares.sum())


def shortfall(power_kw: Floats, load_kw: Floats, turbines: int, availability: float) -> tuple[Floats, Floats]:
    """For each pair of one turbine's power and a load: the probability of a shortfall, and its mean size in kW."""
    shares = binomial(turbines, availability)
    needed = np.ceil(load_kw / np.maximum(power_kw, 1e-30) * (1 - _EQUAL))
    too_few = np.clip(np.where(load_kw > _EQUAL, needed, 0), 0, turbines + 1).astype(np.int64)
    probability = np.concatenate([[0], np.minimum(np.cumsum(shares), 1)])[too_few]
    running = np.concatenate([[0], np.cumsum(shares * np.arange(turbines + 1))])[too_few]
    return probability, np.maximum(load_kw * probability - power_kw * running, 0)


def _indices(lolp: float, deficit_kw: float, mean_load_kw: float) -> Indices:
    lolp = min(float(lolp), 1.0)
    return Indices(
        lolp, HOURS_A_YEAR * lolp, HOURS_A_YEAR * float(deficit_kw), max(1 - float(deficit_kw / mean_load_kw), 0.0)
    )


def indices(farm: Farm, load: Levels, pv: Levels | None = None, pv_availability: float = 1.0) -> Indices:
    """LOLP = Σ π_i b_j [j g_i < L] and EENS = 8760 Σ π_i b_j max(L - j g_i, 0), with sun, wind and load independent."""
    net_kw, weights = load.kw, load.probability
    if pv is not None:
        net_kw = np.subtract.outer(load.kw, np.append(pv.kw, 0)).ravel()
        weights = np.outer(load.probability, np.append(pv_availability * pv.probability, 1 - pv_availability)).ravel()
    availabilities = np.broadcast_to(farm.availability, farm.power_kw.shape)
    totals = np.zeros(2)
    for availability in np.unique(availabilities):
        states = availabilities == availability
        found = shortfall(farm.power_kw[states, None], net_kw[None, :], farm.turbines, availability)
        totals += [farm.probability[states] @ part @ weights for part in found]
    return _indices(totals[0], totals[1], float(load.kw @ load.probability))


def joint_indices(
    power_kw: Floats,
    load_kw: Floats,
    weights: Floats,
    turbines: int,
    availability: float,
    pv_kw: Floats | float = 0.0,
    pv_availability: float = 1.0,
) -> Indices:
    """The same from records in which one turbine's power, the load and the PV power occur together."""
    with_pv, without = (shortfall(power_kw, net_kw, turbines, availability) for net_kw in (load_kw - pv_kw, load_kw))
    lolp, deficit_kw = (
        weights @ (pv_availability * a + (1 - pv_availability) * b) for a, b in zip(with_pv, without, strict=True)
    )
    return _indices(float(lolp), float(deficit_kw), float(weights @ load_kw))


def lolp_floor(farm: Farm) -> float:
    """The share of time in which no turbine produces, however many there are."""
    idle = (farm.power_kw <= 0) | (np.broadcast_to(farm.availability, farm.power_kw.shape) == 0)
    return min(float(farm.probability[idle].sum()), 1.0)


def fewest_turbines(farm: Farm, load: Levels, target_lolp: float) -> int | None:
    """None if even MOST_TURBINES miss the target."""

    def meets(count: int) -> bool:
        return indices(replace(farm, turbines=count), load).lolp <= target_lolp

    if not meets(MOST_TURBINES):
        return None
    low, high = 0, MOST_TURBINES
    while high - low > 1:
        middle = min(2 * low + 1, (low + high) // 2)
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def shortfall_starts(farm: Farm, matrix: Floats, load_kw: float) -> float:
    """Shortfalls that start in one step. Repairs take days, so the turbines that are up stay so over a step."""
    shares = binomial(farm.turbines, float(np.mean(farm.availability)))
    short = np.outer(np.arange(farm.turbines + 1), farm.power_kw) < load_kw * (1 - _EQUAL)
    return float(shares @ (((~short * farm.probability) @ matrix) * short).sum(axis=1))


def monte_carlo(
    farm: Farm, matrix: Floats, load: Levels, years: int, steps_a_year: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """LOLP and EENS of each simulated year: the chain is walked, and the turbines and the load are drawn."""
    steps = years * steps_a_year
    start = int(random.choice(len(matrix), p=farm.probability))
    states: Ints = markov.walk(markov.cumulative_rows(matrix), start, random.random(steps))
    up = random.binomial(farm.turbines, np.broadcast_to(farm.availability, farm.power_kw.shape)[states])
    load_kw = random.choice(load.kw, steps, p=load.probability) if len(load.kw) > 1 else load.kw[0]
    missing_kw = (load_kw - up * farm.power_kw[states]).reshape(years, -1)
    return (missing_kw > _EQUAL * load.kw.max()).mean(axis=1), HOURS_A_YEAR * np.maximum(missing_kw, 0).mean(axis=1)

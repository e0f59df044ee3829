"""Power and thrust curves, and when a turbine stands still."""

from dataclasses import dataclass

import numpy as np

from reportgen.models.air import STANDARD_AIR_DENSITY
from reportgen.models.arrays import Bools, Floats

BETZ_LIMIT = 16 / 27
_PLATEAU_THRUST, _DRIVETRAIN_EFFICIENCY = 0.8, 0.9


@dataclass(frozen=True)
class PowerCurve:
    """Power at rising speeds, for air of one density. It is linear between the points and 0 outside them."""

    speed_ms: Floats
    power_kw: Floats
    air_density_kgm3: float = STANDARD_AIR_DENSITY

    def at(self, speed_ms: Floats) -> Floats:
        return np.interp(speed_ms, self.speed_ms, self.power_kw, left=0, right=0)

    def equivalent_speed(self, speed_ms: Floats, air_density_kgm3: Floats | float) -> Floats:
        """v(ρ/ρ₀)^(1/3): the speed at which to read the curve in air of another density."""
        return np.asarray(speed_ms * np.cbrt(air_density_kgm3 / self.air_density_kgm3))

    def in_air(self, speed_ms: Floats, air_density_kgm3: Floats | float) -> Floats:
        """Power in air of any density.

        The way up to the peak is read at the equivalent speed. Cut-out, and any ramp down before it, follow the real
        speed, since that is what the controller measures.
        """
        return self.rising_kw(self.equivalent_speed(speed_ms, air_density_kgm3)) * self.storm_share(speed_ms)

    def rising_kw(self, speed_ms: Floats) -> Floats:
        """The curve as if it held its peak in any storm."""
        return self.at(np.minimum(speed_ms, self.last_peak_ms))

    def storm_share(self, speed_ms: Floats) -> Floats:
        """The share of the peak that is left: 1 up to the end of the peak, and 0 beyond cut-out."""
        return self.at(np.maximum(speed_ms, self.last_peak_ms)) / self.peak_kw

    def power_coefficients(self, rotor_diameter_m: float) -> Floats:
        """Cp = P/(½ρAv³) at each point: the share of the wind's power that the curve claims."""
        wind_kw = 0.5 * self.air_density_kgm3 * np.pi * rotor_diameter_m**2 / 4 * self.speed_ms**3 / 1000
        return np.asarray(self.power_kw / np.where(wind_kw > 0, wind_kw, np.inf))

    def best_power_coefficient(self, rotor_diameter_m: float) -> tuple[float, float]:
        """The highest Cp and its speed. The first few kW are rounded too coarsely to count."""
        coefficients = np.where(self.power_kw >= 0.03 * self.peak_kw, self.power_coefficients(rotor_diameter_m), 0)
        return float(coefficients.max()), float(self.speed_ms[coefficients.argmax()])

    @property
    def last_peak_ms(self) -> float:
        return float(self.speed_ms[self.power_kw == self.peak_kw][-1])

    @property
    def peak_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def cut_in_ms(self) -> float:
        return float(self.speed_ms[max(np.flatnonzero(self.power_kw > 0)[0] - 1, 0)])

    @property
    def cut_out_ms(self) -> float:
        return float(self.speed_ms[np.flatnonzero(self.power_kw > 0)[-1]])

    def speed_reaching(self, share: float) -> float:
        """The first tabulated speed with this share of the peak power."""
        return float(self.speed_ms[np.argmax(self.power_kw >= share * self.peak_kw)])


def parametric_curve(
    rated_kw: float, cut_in_ms: float, rated_ms: float, cut_out_ms: float, exponent: float = 3.0
) -> PowerCurve:
    """P_r (vⁿ - v_inⁿ)/(v_rⁿ - v_inⁿ) up to rated speed: n = 3 is the cubic curve, and n = k the Weibull one."""
    rising_ms = np.linspace(cut_in_ms, rated_ms, 1001)
    shares = (rising_ms**exponent - rising_ms[0] ** exponent) / (rising_ms[-1] ** exponent - rising_ms[0] ** exponent)
    return PowerCurve(np.append(rising_ms, cut_out_ms), rated_kw * np.append(shares, 1.0))


def generic_thrust(curve: PowerCurve, rotor_diameter_m: float, speed_ms: Floats) -> Floats:
    """A thrust coefficient for a turbine that states none.

    It is 0.8 up to the speed of the best Cp. Above that it falls as momentum theory has it: Ct = 4a(1 - a), where
    4a(1 - a)² = Cp/0.9.
    """
    sampled = PowerCurve(speed_ms, curve.at(speed_ms), curve.air_density_kgm3)
    coefficients = sampled.power_coefficients(rotor_diameter_m)
    induction = np.linspace(0, 1 / 3, 2001)
    momentum = np.interp(
        coefficients / _DRIVETRAIN_EFFICIENCY, 4 * induction * (1 - induction) ** 2, 4 * induction * (1 - induction)
    )
    best = int(np.argmax(coefficients))
    shares = np.where(speed_ms <= speed_ms[best], 1.0, momentum / momentum[best])
    return np.where(sampled.power_kw > 0, _PLATEAU_THRUST * shares, 0.0)


def awaiting_restart(speed_ms: Floats, follows: Bools, cut_out_ms: float, restart_ms: float) -> Bools:
    """The records below cut-out in which a turbine still stands, as the wind has not yet dropped to `restart_ms`.

    `follows` is false for a record after a gap, which begins with the turbine running.
    """
    stops = speed_ms > cut_out_ms
    decides = stops | (speed_ms <= restart_ms) | ~follows
    last_decision = np.maximum.accumulate(np.where(decides, np.arange(len(speed_ms)), 0))
    return np.asarray(stops[last_decision] & ~stops)

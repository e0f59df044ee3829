"""Power curves."""

from dataclasses import dataclass

import numpy as np

from reportgen.models.air import STANDARD_AIR_DENSITY
from reportgen.models.arrays import Floats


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

"""Our three wake models beside the power that was measured at Horns Rev 1 and Lillgrund."""

import numpy as np
import polars as pl
from measure import required
from scipy.ndimage import gaussian_filter1d

from reportgen.assessment.curves import power_curve
from reportgen.models import wakes
from reportgen.readers.turbine_positions import read_layout
from reportgen.readers.turbines import read_curve

FOLDER = required("REPORTGEN_SHARED") / "data/wakes"
MODELS = [("park2", 0.09), ("park2", 0.06), ("niayifar", 0.09), ("turbopark", 0.09)]


def wind_farm(name: str, diameter_m: float, hub_m: float) -> wakes.WindFarm:
    file = read_curve((FOLDER / f"{name}_curve.csv").read_bytes(), "curve.csv", None)
    layout = read_layout((FOLDER / f"{name}_layout.csv").read_bytes(), "layout.csv")
    x_m, y_m, ones = np.array(layout.x_m), np.array(layout.y_m), np.ones(len(layout.names))
    thrust = wakes.Thrust(np.array(file.speeds_ms), np.array(file.thrust_coefficients))
    return wakes.WindFarm(x_m, y_m, hub_m * ones, ones, diameter_m, power_curve(file), thrust)


def efficiencies(farm: wakes.WindFarm, model: wakes.WakeModel, speed_ms: float, wander_deg: float) -> np.ndarray:
    """By turbine and degree. A measured direction is uncertain, so the model's is blurred likewise."""
    table = wakes.efficiencies(farm, model, 1, 1.0)[:, :, round(speed_ms / wakes.SPEED_STEP_MS)]
    return gaussian_filter1d(table, wander_deg, mode="wrap")


def horns_rev(model: str, expansion: float) -> np.ndarray:
    """Power at positions 2 to 10 of the six inner rows over that at the first, at 8 m/s from 268 to 272°."""
    table = efficiencies(wind_farm("hornsrev1", 80, 70), wakes.WakeModel(model, expansion, 0.07), 8, 5)
    row = table[:, 268:273].mean(axis=1).reshape(10, 8)[:, 1:7].mean(axis=1)
    return row[1:] / row[0]


def lillgrund(model: str, expansion: float, directions_deg: np.ndarray) -> np.ndarray:
    """The farm's efficiency at 9 m/s, in bins of 3°."""
    table = efficiencies(wind_farm("lillgrund", 93, 65), wakes.WakeModel(model, expansion, 0.06), 9, 3.3)
    return (wakes.over_arc(3) @ table.mean(axis=0))[directions_deg.astype(int) % 360]


if __name__ == "__main__":
    row = pl.read_csv(FOLDER / "hornsrev1_measured_row_270deg_8ms.csv")["power_over_reference_turbine"].to_numpy()
    farm = pl.read_csv(FOLDER / "lillgrund_measured_efficiency_9ms.csv")
    measured = row[1:] / row[0], farm["farm_efficiency"].to_numpy()
    print(f"{'':16} {'Horns Rev':>9} {'RMSE':>6} {'Lillgrund':>9} {'RMSE':>6}")
    print(f"{'measured':16} {measured[0].mean():9.3f} {'':6} {measured[1].mean():9.3f}")
    for model, expansion in MODELS:
        modelled = horns_rev(model, expansion), lillgrund(model, expansion, farm["direction_deg"].to_numpy())
        cells = (
            f"{ours.mean():9.3f} {np.sqrt(np.mean((ours - theirs) ** 2)):6.3f}"
            for ours, theirs in zip(modelled, measured, strict=True)
        )
        print(f"{f'{model} {expansion}' if model == 'park2' else model:16}", *cells)

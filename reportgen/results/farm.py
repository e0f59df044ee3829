"""The farm's layout and its wakes."""

from typing import Annotated as A

from reportgen.results.shape import Result


class FarmTurbine(Result, table="farm_turbines"):
    """One row per turbine of the layout, in the layout's order."""

    name: A[str, "Its name in the layout."]
    x_m: A[float, "Position east: the layout's own, or from the farm's centre if it gave degrees or a grid."]
    y_m: A[float, "Position north, likewise."]
    hub_height_m: float
    speed_up: A[float, "Its free wind over the mast's at the main hub height, from the layout's speed-up and height."]
    nearest_d: A[float | None, "Distance to the nearest turbine, in rotor diameters."]
    mast_distance_m: A[float | None, "Distance from the mast, if its position is known."]
    gross_mwh: A[float, "Yearly energy in free wind."]
    wake_loss: A[float, "Fraction of that which wakes take."]
    net_mwh: A[float, "Yearly energy after wakes, before the other losses."]


class DirectionEfficiency(Result, table="farm_directions"):
    """One row per 2° of wind direction."""

    direction_deg: A[float, "Centre of the bin."]
    efficiency: A[float, "The farm's energy after wakes over that in free wind, with the speeds of the whole record."]
    energy_share: A[float, "Share of gross energy that comes from this direction."]


class Wakes(Result, table="wakes"):
    """One row per station with a layout: what the turbines' wakes cost."""

    model: A[str, "park2, niayifar or turbopark."]
    loss: A[float, "The modelled wake loss, as a fraction of gross energy."]
    is_applied: A[bool, "False if a configured wake_pct stands in the losses instead."]
    gross_mwh: float
    net_mwh: A[float, "Yearly energy after wakes, before the other losses."]
    check_model: A[str, "The model of the cross-check."]
    check_loss: A[float, "The wake loss by that model."]
    expansion: A[float, "Park2's wake expansion."]
    turbulence_intensity: A[float, "The ambient turbulence that Niayifar's model and TurbOPark take."]
    thrust_is_generic: A[bool, "True if the turbine states no thrust curve."]
    layout: A[str, "Where the positions come from."]
    has_speed_ups: A[bool, "True if the layout carries speed-ups from a flow model."]
    closest_spacing_d: A[float | None, "The least distance between two turbines, in rotor diameters."]
    mast_x_m: A[float | None, "The mast's position east, if known."]
    mast_y_m: A[float | None, "The mast's position north, if known."]
    mast_distance_m: A[float | None, "The turbines' mean distance from the mast, if known."]
    turbines: tuple[FarmTurbine, ...]
    by_direction: tuple[DirectionEfficiency, ...]

"""The physics of solar collectors, as functions on arrays. `analyse` calls these same functions.

All is in SI, with temperatures in °C and angles in degrees. An argument that takes an array also
takes a number, a list or a pandas Series. Each `fit_` function returns an object with its
coefficients as plain numbers, and their intervals in `u95`.
"""

from analysis.physics.air_heat import useful_power_with_leak
from analysis.physics.booster import (
    booster_crossover,
    booster_gain,
    mirror_factor,
    mirror_reflectivity,
)
from analysis.physics.capacity import (
    capacity_integral,
    capacity_no_flow,
    capacity_with_flow,
    fit_decay_rate,
    fit_time_constant,
)
from analysis.physics.efficiency import collector_heat, heat_loss, to_inlet_basis, to_mean_basis
from analysis.physics.efficiency_fits import fit_hottel_whillier, fit_iso_curve
from analysis.physics.flow_factor import collector_flow_factor, f_prime_ul, flow_correction
from analysis.physics.fluids.coolprop import named_fluid
from analysis.physics.fluids.moist_air import humidity_ratio
from analysis.physics.geometry import incidence_angles, sun_position
from analysis.physics.heat import (
    net_long_wave,
    reduced_temperature,
    thermal_efficiency,
    useful_power,
)
from analysis.physics.iam import fit_b0, iam_b0, iam_diffuse, iam_table, iam_tangent
from analysis.physics.pressure_drop import fit_pressure_drop
from analysis.physics.sky import clear_sky_long_wave
from analysis.physics.spectrum import spectral_factor
from analysis.physics.stagnation import stagnation_from_curve, stagnation_from_plate
from analysis.physics.unglazed import fit_unglazed_curve

__all__ = [
    "booster_crossover",
    "booster_gain",
    "capacity_integral",
    "capacity_no_flow",
    "capacity_with_flow",
    "clear_sky_long_wave",
    "collector_flow_factor",
    "collector_heat",
    "f_prime_ul",
    "fit_b0",
    "fit_decay_rate",
    "fit_hottel_whillier",
    "fit_iso_curve",
    "fit_pressure_drop",
    "fit_time_constant",
    "fit_unglazed_curve",
    "flow_correction",
    "heat_loss",
    "humidity_ratio",
    "iam_b0",
    "iam_diffuse",
    "iam_table",
    "iam_tangent",
    "incidence_angles",
    "mirror_factor",
    "mirror_reflectivity",
    "named_fluid",
    "net_long_wave",
    "reduced_temperature",
    "spectral_factor",
    "stagnation_from_curve",
    "stagnation_from_plate",
    "sun_position",
    "thermal_efficiency",
    "to_inlet_basis",
    "to_mean_basis",
    "useful_power",
    "useful_power_with_leak",
]

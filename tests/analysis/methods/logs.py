"""Logs whose truth is known, made with no code of the analysis."""

import numpy as np
import pandas as pd
import tomli_w
from scipy.integrate import solve_ivp

import analysis

AREA, CP = 2.0, 4000.0
UNITS = {
    **dict.fromkeys(("t_in", "t_out", "t_amb"), "degC"),
    **dict.fromkeys(("irradiance", "beam", "diffuse", "long_wave"), "W/m^2"),
    **dict.fromkeys(("incidence", "incidence_longitudinal", "incidence_transversal"), "deg"),
    "time": "s",
    "mass_flow": "kg/s",
    "wind": "m/s",
}
GLAZED = {"eta0_b": 0.75, "b0": 0.15, "kd": 0.9, "a1": 3.5, "a2": 0.015, "a5": 7000.0}
WEATHER_TERMS = {"a3": 0.8, "a4": 0.4, "a6": 0.02, "a7": 0.03}


def write(folder, rows, method, uncertainty=None, exclude=(), kind=None, **options):
    """Return the arguments that `heliorig analyse` takes."""
    table = {"unit": "J/(kg*K)", "temperature": [-20, 200], "values": [CP, CP]}
    setup = {
        "collector": {"area": f"{AREA} m^2"} | ({"kind": kind} if kind else {}),
        "fluid": {"name": "Plain", "heat_capacity": table},
        "channels": {n: {"column": n} | ({"unit": UNITS[n]} if n in UNITS else {}) for n in rows},
        "analysis": {"method": method, **options},
        "uncertainty": uncertainty or {},
        "exclude": list(exclude),
    }
    rows.to_csv(folder / "log.csv", index=False)
    (folder / "setup.toml").write_text(tomli_w.dumps(setup), encoding="utf-8")
    return folder / "log.csv", "--setup", folder / "setup.toml"


def analysed(folder, rows, method="quasi-dynamic", **settings):
    log, _, setup = write(folder, rows, method, **settings)
    return analysis.analyse(log, setup=setup)


def values_of(fit, names):
    return {name: getattr(fit, name).value for name in names}


def wave(time, period):
    return np.sin(2 * np.pi * time / period)


def secant_law(b0):
    return lambda rows: 1 - b0 * (1 / np.cos(np.radians(rows["incidence"])) - 1)


def outdoor_days(true=GLAZED, modifier=None, error=0.0, levels=(0, 20, 40, 60), across=58):
    """Eight hours at each Tm − Ta, in which the collector equation holds exactly.

    Tm is chosen, so its rate has a closed form. `error` is added to the heat, in W/m².
    """
    since = np.tile(np.arange(0, 8 * 3600, 60.0), len(levels))
    day = np.repeat(np.arange(len(levels)), since.size // len(levels))
    time = 86400.0 * day + since
    longitudinal, transversal = 52 * wave(time, 19000), across * wave(time, 31000)
    tangent = np.hypot(np.tan(np.radians(longitudinal)), np.tan(np.radians(transversal)))
    beam, diffuse = 500 + 350 * wave(time, 7300), 180 + 90 * wave(time, 11900)
    rows = pd.DataFrame({"time": time, "irradiance": beam + diffuse, "diffuse": diffuse}).assign(
        incidence=np.degrees(np.arctan(tangent)),
        incidence_longitudinal=longitudinal,
        incidence_transversal=transversal,
        wind=2.7 + 1.5 * wave(time, 15100),
        long_wave=330 + 50 * wave(time, 23000),
        t_amb=20 + 3 * wave(time, 86400),
        mass_flow=0.2,
    )
    t_mean = 20 + np.array(levels)[day] + 0.6 * wave(time, 3100)
    rate = 0.6 * 2 * np.pi / 3100 * np.cos(2 * np.pi * time / 3100)
    excess, wind = t_mean - rows["t_amb"], rows["wind"] - 3
    sky = rows["long_wave"] - 5.670374e-8 * (rows["t_amb"] + 273.15) ** 4
    a = dict.fromkeys(WEATHER_TERMS, 0.0) | true
    kb = (modifier or secant_law(a["b0"]))(rows)
    heat = (
        a["eta0_b"] * (kb * beam + a["kd"] * diffuse)
        - (a["a1"] + a["a2"] * excess + a["a3"] * wind) * excess
        + (a["a4"] - a["a7"] * wind) * sky
        - a["a5"] * rate
        - a.get("a8", 0.0) * excess**4
        - a["a6"] * wind * rows["irradiance"]
    )
    rise = (heat + error) * AREA / (rows["mass_flow"] * CP)
    return rows.assign(t_in=t_mean - rise / 2, t_out=t_mean + rise / 2)


def correlated_noise(rng, size, deviation, memory):
    """`memory` counts the rows over which it decays by e."""
    kept, values = np.exp(-1 / memory), [rng.normal()]
    for kick in rng.normal(size=size - 1) * np.sqrt(1 - kept**2):
        values.append(kept * values[-1] + kick)
    return deviation * np.array(values)


class Absorber:
    """Plate and fluid in the textbook's own terms, in segments, by SciPy's integrator."""

    tau_alpha, b0, loss, film, plate, fluid = 0.8, 0.12, 5.0, 80.0, 6000.0, 3000.0
    f_prime = film / (film + loss)
    segments, flow = 20, 0.04

    def inputs(self, time):
        return {
            "t_in": 45 - 25 * np.cos(2 * np.pi * time / 5400),
            "t_amb": 20 + 0 * time,
            "irradiance": 450 * (1 + np.tanh(4 * wave(time, 1700))) * np.tanh(time / 200),
            "incidence": 30 + 30 * wave(time, 2300),
            "mass_flow": self.flow * (1 + 0.2 * wave(time, 3700)),
        }

    def log(self, seconds=10800, interval=10.0):
        time = np.arange(0, seconds, interval)
        start = np.full(2 * self.segments, 20.0)
        course = solve_ivp(self._rates, time[[0, -1]], start, "LSODA", time, rtol=1e-7, atol=1e-7)
        return pd.DataFrame({"time": time, **self.inputs(time), "t_out": course.y[-1]})

    def _rates(self, time, state):
        now, (plate, fluid) = self.inputs(time), state.reshape(2, -1)
        absorbed = self.tau_alpha * secant_law(self.b0)(now) * now["irradiance"]
        passed = self.film * (plate - fluid)
        carried = self.segments * now["mass_flow"] * CP / AREA * np.diff(fluid, prepend=now["t_in"])
        lost = self.loss * (plate - now["t_amb"])
        return np.r_[(absorbed - lost - passed) / self.plate, (passed - carried) / self.fluid]

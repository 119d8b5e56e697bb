"""Collectors on a laboratory rig, from textbook physics (Duffie and Beckman) alone.

The fluid is in true plug flow: a step lasts as long as one cell's mass takes to pass, so
the scheme does not smear fronts. Collector quantities are per square metre, in SI units.
"""

import numpy as np
import pandas as pd
from scipy import linalg, optimize, signal

AREA, CP, FULL_LIGHT = 2.0, 4000.0, 900.0
SIGMA, KELVIN, GLASS_EMITTANCE = 5.670374e-8, 273.15, 0.88
FLUID, ABSORBER, INSULATION, COVER, ROOM = 0, 1, 2, 3, -1
TICK = 0.1  # s; the grid of the surroundings and sensors, far finer than the logger's
WALLS = {"copper": (3.44e6, 390.0), "steel": (3.8e6, 16.0)}  # J/(m³ K), W/(m K)
_FLUID = {"unit": "J/(kg*K)", "temperature": [0, 200], "values": [CP, CP]}
SETUP = {
    "collector": {"area": f"{AREA} m^2"},
    "fluid": {"name": "Plain", "heat_capacity": _FLUID},
    "analysis": {"method": "dynamic"},
}


class Collector:
    """A row of cells. A state holds °C, with a row for each node and the room last."""

    def __init__(self, how, refinement=1):
        transit = how["fluid_content"] * AREA / how["flow"]
        self.cells = refinement * int(np.clip(transit / 1.5, 10, 40))
        self.step, self.ambient = transit / self.cells, how["ambient"]
        covers = how["covers"]
        self.capacity = np.array(
            [how["fluid_content"] * CP, how["absorber_capacity"], how["insulation_capacity"]]
            + [how["cover_capacity"]] * covers
            + [np.inf]
        )
        self.absorbed = np.array([0, how["tau_alpha"], 0] + [how["cover_absorbs"]] * covers + [0])
        links = [  # from, to, conductance, free convection, emittance
            (ABSORBER, FLUID, how["absorber_to_fluid"], 0, 0),
            (FLUID, ROOM, how["header_loss"], 0, 0),
            (ABSORBER, INSULATION, 2 * how["back_loss"], 0, 0),
            (INSULATION, ROOM, 2 * how["back_loss"], 0, 0),
            # Indoors the sky is at the temperature of the room.
            (COVER + covers - 1, ROOM, how["wind_coefficient"], 0, how["outer_emittance"]),
        ]
        below, emittance = ABSORBER, how["emittance"]
        for cover in range(COVER, COVER + covers):
            exchange = 1 / (1 / emittance + 1 / GLASS_EMITTANCE - 1)
            links.append((below, cover, how["gap_conduction"], how["gap_convection"], exchange))
            below, emittance = cover, GLASS_EMITTANCE
        nodes = np.eye(len(self.capacity))
        self.across = np.array([nodes[link[0]] - nodes[link[1]] for link in links])
        self.conductance, self.convection, emittances = np.array(links).T[2:, :, None]
        self.radiation = SIGMA * emittances
        # Exponential Euler, with the Jacobian J of a typical state: (exp(J dt) - 1) / (J dt).
        typical = self.conductance + 2.5 * self.convection + 4 * self.radiation * 315.0**3
        jacobian = -self.across.T @ (typical * self.across) / self.capacity[:, None]
        block = np.block([[jacobian * self.step, nodes], [0 * nodes, 0 * nodes]])
        warming = linalg.expm(block)[: len(nodes), len(nodes) :] / self.capacity
        self.rate_by_link = -warming @ self.across.T
        self.rate_by_light = warming @ self.absorbed[:, None]

    def at_rest(self):
        return np.full((len(self.capacity), self.cells), self.ambient)

    def heat_flows(self, state):
        drop = self.across @ state
        carried = drop * (self.conductance + self.convection * np.sqrt(np.sqrt(np.abs(drop))))
        return carried + self.radiation * (self.across @ np.square(np.square(state + KELVIN)))

    def advance(self, state, inlet, light, room, duration):
        """Move the fluid on by one cell, then exchange heat; in place. Returns the outlet."""
        state[FLUID, 1:] = state[FLUID, :-1]
        state[FLUID, 0], state[ROOM] = inlet, room
        rate = self.rate_by_link @ self.heat_flows(state) + self.rate_by_light * light
        state += duration * rate
        return state[FLUID, -1]

    def steady(self, inlet):
        def change(flat):
            state = self.at_rest()
            state[:ROOM] = flat.reshape(-1, self.cells)
            self.advance(state, inlet, FULL_LIGHT, self.ambient, self.step)
            return state[:ROOM].ravel() - flat

        state = self.at_rest()
        found = optimize.root(change, np.full(state[:ROOM].size, inlet + 5.0))
        if np.abs(found.fun).max() > 1e-6:
            raise RuntimeError(f"no steady state at an inlet of {inlet} °C: {found.message}")
        state[:ROOM] = found.x.reshape(-1, self.cells)
        return state


def true_parameters(collector, how):
    """The curve and the capacity of the collector alone, without pipes or sensors."""
    ambient, capacity_rate = how["ambient"], how["flow"] * CP / AREA
    inlets = ambient + np.linspace(0, 60, 5)
    states = [collector.steady(inlet) for inlet in inlets]
    rise = np.array([state[FLUID, -1] for state in states]) - inlets
    excess = inlets + rise / 2 - ambient
    terms = np.column_stack([np.full_like(excess, FULL_LIGHT), -excess, -(excess**2)])
    eta0, a1, a2 = np.linalg.lstsq(terms, capacity_rate * rise, rcond=None)[0].tolist()
    decay = [excess[0]]
    while decay[-1] > 1e-4 * decay[0]:
        outlet = collector.advance(states[0], ambient, 0.0, ambient, collector.step)
        decay.append((outlet - ambient) / 2)
    decay = np.array(decay)
    released = np.trapezoid((2 * capacity_rate + a1) * decay + a2 * decay**2, dx=collector.step)
    a5 = float(released / (decay[0] - decay[-1]))
    return {"eta0": eta0, "a1": a1, "a2": a2, "b0": how["b0"], "a5": a5}


def draw_collector(rng, kind):
    between = rng.uniform
    how = {"kind": kind, "ambient": between(18, 26), "flow": AREA * between(0.012, 0.03)}
    how |= {"wind_coefficient": between(10, 20), "outer_emittance": GLASS_EMITTANCE}
    how |= {"header_loss": between(0.05, 0.3), "cover_absorbs": between(0.01, 0.04)}
    if kind == "flat-plate":
        covers, selective = int(rng.choice([1, 1, 2])), bool(rng.random() < 0.65)
        how |= {"covers": covers, "emittance": between(0.04, 0.15) if selective else 0.92}
        how |= {"tau_alpha": between(0.80, 0.88) * 0.9 ** (covers - 1)}
        how |= {"b0": between(0.07, 0.16) + 0.06 * (covers - 1)}
        how |= {"gap_conduction": between(0.6, 1.0), "gap_convection": between(0.8, 1.1)}
        how |= {"back_loss": between(0.6, 1.4), "insulation_capacity": between(800, 3000)}
        how |= {"fluid_content": between(0.4, 1.5), "absorber_capacity": between(1000, 6000)}
        how |= {"cover_capacity": between(6000, 8500), "nominal_f_prime": between(0.82, 0.97)}
        loss = how["back_loss"] + (3.0 if selective else 5.8) * 0.65 ** (covers - 1)
        return how | {"absorber_to_fluid": loss / (1 / how["nominal_f_prime"] - 1)}
    if kind != "heat-pipe":
        raise ValueError(f"kind must be 'flat-plate' or 'heat-pipe', not {kind!r}")
    how |= {"covers": 1, "emittance": between(0.05, 0.1), "tau_alpha": between(0.6, 0.78)}
    how |= {"b0": between(0, 0.04), "gap_conduction": between(0.05, 0.3), "gap_convection": 0.0}
    how |= {"back_loss": between(0.2, 0.5), "insulation_capacity": between(200, 600)}
    how |= {"fluid_content": between(0.4, 0.7), "cover_capacity": between(5000, 9000)}
    how |= {"absorber_to_fluid": between(12, 30), "nominal_response": between(480, 840)}
    # The absorber empties through the heat pipe and the stream in series, and by its losses.
    emptying = 1 / (1 / how["absorber_to_fluid"] + AREA / (2 * how["flow"] * CP)) + 1.0
    return how | {"absorber_capacity": how["nominal_response"] * emptying}


def draw_rig(rng, step):
    between = rng.uniform
    how = {"wall": str(rng.choice(list(WALLS))), "bore": between(0.013, 0.022)}
    how["wall_thickness"] = between(0.7e-3, 1e-3 if how["wall"] == "copper" else 2e-3)
    for side in ("inlet", "outlet"):  # a pipe holds a whole number of parcels
        how |= {f"{side}_delay": step * int(between(0, 60) / step), f"{side}_lag": between(2, 20)}
    how |= {"mixed_share": between(0.05, 0.25), "pyranometer_lag": between(1, 15)}
    how["room_lag"] = between(2, 20)
    how |= {"temperature_noise": between(0.01, 0.02), "flow_noise": between(0.001, 0.003)}
    how |= {"room_swing": between(0.2, 1), "room_period": between(900, 3600)}
    how |= {"bath_swing": between(0.02, 0.15), "bath_period": between(60, 300)}
    how |= {"flow_wander": between(0.002, 0.01), "flow_period": between(600, 2400)}
    how |= {"ramps": int(rng.choice([1, 2])), "final_excess": between(30, 50)}
    return how | {"interval": int(rng.choice([5, 10])), "light": between(870, 930)}


def through_pipe(parcels, delay, step, how):
    """Temperatures that leave an adiabatic pipe; `delay` is its fluid mass over the flow."""
    heat_capacity, conductivity = WALLS[how["wall"]]
    bore, thickness = how["bore"], how["wall_thickness"]
    reynolds = 4 * how["flow"] / (np.pi * bore * 7e-4)
    nusselt = max(4.36, 0.012 * (reynolds**0.87 - 280) * 4.5**0.4)  # laminar, or Gnielinski
    film = 1 / (bore / (0.62 * nusselt) + thickness / (3 * conductivity))
    wall_ratio = heat_capacity * 4 * thickness * (bore + thickness) / (1000 * CP * bore**2)
    evened = 1 - np.exp(-step * 4 * film / (1000 * CP * bore) * (1 + 1 / wall_ratio))
    wall_gain, fluid_gain = evened / (1 + wall_ratio), evened * wall_ratio / (1 + wall_ratio)
    mixed = how["mixed_share"]  # dispersion: each cell holds back a share of its parcel
    excess = parcels - how["ambient"]
    for _ in range(round(delay / step)):
        wall = signal.lfilter([0, wall_gain], [1, wall_gain - 1], excess)
        excess = excess + fluid_gain * (wall - excess)
        excess = signal.lfilter([mixed, 1 - 2 * mixed], [1, -mixed], excess)
    return excess + how["ambient"]


def draw_conditions(rng, how):
    """The true time, inlet, room, flow, irradiance and incidence of the two-hour test."""
    time = np.arange(0, 7230, TICK)  # runs past the last row, so nothing is extrapolated

    def swing(name):
        return np.sin(2 * np.pi * np.maximum(time - 60, 0) / how[f"{name}_period"])

    corners = [*np.linspace(60, 5520, 2 * how["ramps"] + 1), 6000]
    ramp = np.interp(time, corners, [0, 60] * how["ramps"] + [0, how["final_excess"]])
    inlet = how["ambient"] + ramp + how["bath_swing"] * swing("bath")
    room = how["ambient"] + how["room_swing"] * swing("room")
    flow = how["flow"] * (1 + how["flow_wander"] * swing("flow"))
    full, dark, oblique = (how["light"], 0.0), (0.0, 0.0), (how["light"] / 2, 60.0)
    light, setting, waiting = np.zeros((len(time), 2)), dark, []
    moment = 60 + rng.uniform(0.5, 4.5)
    while moment < 5760:
        # Shuffled rounds, so that each setting is seen with a cold and with a hot inlet.
        while not waiting or waiting[-1] == setting:
            waiting = [(full, dark, oblique)[index] for index in rng.permutation(3)]
        light[time >= moment] = setting = waiting.pop()
        moment += rng.uniform(240, 720)
    light[time >= min(moment, 5997.3)] = full
    return time, inlet, room, flow, *light.T


def lagged(values, lag):
    kept = np.exp(-TICK / lag)
    return values[0] + signal.lfilter([1 - kept], [1, -kept], values - values[0])


def outlet_at_sensor(collector, how, time, inlet, room, flow, irradiance, incidence):
    passed = (np.cumsum(flow) - flow[0]) * TICK
    moments = np.interp(np.arange(0, passed[-1], how["flow"] * collector.step), passed, time)
    durations = np.diff(moments)
    modifier = 1 - how["b0"] * (1 / np.cos(np.radians(incidence)) - 1)
    # Means over each step, so that a switch within a step delivers the right energy.
    light = np.diff(np.interp(moments, time, np.cumsum(irradiance * modifier) * TICK)) / durations
    rooms = np.interp(moments[:-1] + durations / 2, time, room)
    inlets = through_pipe(np.interp(moments, time, inlet), how["inlet_delay"], collector.step, how)
    state, outlets = collector.at_rest(), [how["ambient"]]
    for inputs in zip(inlets[:-1], light, rooms, durations, strict=True):
        outlets.append(collector.advance(state, *inputs))
    arriving = through_pipe(np.array(outlets), how["outlet_delay"], collector.step, how)
    return np.interp(time, moments, arriving)


def drawn(seed, kind="flat-plate"):
    """Return the logged rows of one test, the collector's true parameters and what was drawn."""
    rng = np.random.default_rng(seed)
    how = draw_collector(rng, kind)
    collector = Collector(how)
    how |= draw_rig(rng, collector.step) | {"cells": collector.cells}
    _, inlet, room, flow, irradiance, incidence = conditions = draw_conditions(rng, how)
    outlet = outlet_at_sensor(collector, how, *conditions)
    logged = np.arange(0, 7201, how["interval"], dtype=float)

    def read(values, noise):
        return values[np.rint(logged / TICK).astype(int)] + rng.normal(0, noise, len(logged))

    columns = {
        "time": logged,
        "t_in": read(lagged(inlet, how["inlet_lag"]), how["temperature_noise"]),
        "t_out": read(lagged(outlet, how["outlet_lag"]), how["temperature_noise"]),
        "t_amb": read(lagged(room, how["room_lag"]), how["temperature_noise"]),
        "irradiance": read(lagged(irradiance, how["pyranometer_lag"]), 1.0),
        "incidence": read(incidence, 0.0),
        "mass_flow": read(flow, how["flow_noise"] * how["flow"]),
    }
    return pd.DataFrame(columns), true_parameters(collector, how), how

"""A sheet-and-tube flat plate, under any number of covers and perhaps a tile of aerogel."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.quantities import within
from analysis.base.toml import Section, one_of
from analysis.design import convection, network
from analysis.design.aerogel import THICKEST, Aerogel
from analysis.design.infrared import InfraredSlab
from analysis.design.materials import MATERIALS, Coating, Glass, Material, Tube
from analysis.design.model import Air, Design, Figures
from analysis.design.network import Link, Loss, Path, exchanged, radiation, side_by_side
from analysis.design.stack import SKY_ANGLES, embedded, equivalent_angles, over_the_sky
from analysis.physics.fluids import Fluid
from analysis.physics.iam import fit_b0

_CASING_EMITTANCE = 0.9  # as if painted
_Side = Annotated[float, within(0.1, 30, "m")]


class Insulation(Section):
    thickness: Annotated[float, within(0, 500, "mm", 1e-3)]
    conductivity: Annotated[float, within(0.002, 2, "W/(m*K)")] = 0.04

    @property
    def conductance(self) -> float:
        return self.conductivity / max(self.thickness, 1e-9)


class Edge(Insulation):
    height: Annotated[float, within(1, 500, "mm", 1e-3)]


class Casing(Section):
    length: _Side  # of the aperture, along the tubes
    width: _Side
    frame: Annotated[float, within(0, 500, "mm", 1e-3)] = 0.0  # around it
    back: Insulation | None = None
    edge: Edge | None = None


class Cover(Glass):
    gap: Annotated[float, within(1, 300, "mm", 1e-3)] | None = None  # of air, beneath it


class Absorber(Coating):
    material: Material
    thickness: Annotated[float, within(0.02, 20, "mm", 1e-3)]


class Risers(Tube):
    spacing: Annotated[float, within(2, 1000, "mm", 1e-3)]
    bond: Annotated[float, within(0.1, 1e6, "W/(m*K)")] | None = None  # else perfect
    serpentine: StrictBool = False  # one tube, and not many side by side


class FlatPlate(Design):
    casing: Casing
    covers: Annotated[list[Cover], Field(max_length=5)] = []  # from the absorber outwards
    aerogel: Aerogel | None = None
    absorber: Absorber
    tubes: Risers
    modifier: Annotated[str, one_of("fresnel", "ota")] = "fresnel"

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if not self.tubes.diameter <= self.tubes.spacing <= self.casing.width:
            raise InputError("tubes.spacing must lie between tubes.diameter and casing.width")
        if self.aerogel and not self.covers:
            raise InputError("aerogel needs one of [[covers]] over it")
        for number, cover in enumerate(self.covers, start=1):
            is_filled = bool(self.aerogel) and number == 1
            if is_filled == (cover.gap is not None):
                remedy = "the aerogel fills it; remove it" if is_filled else "this is required"
                raise InputError(f"covers[{number}].gap: {remedy}")
        if self._is_symmetric == (self.casing.back is not None):
            raise InputError("give either casing.back or aerogel.both_sides = true")
        if self.modifier == "ota" and (self.aerogel or len(self.covers) not in (1, 2)):
            raise InputError('modifier = "ota" holds only for one or two clear covers')
        return self

    @property
    def _is_symmetric(self) -> bool:
        return bool(self.aerogel and self.aerogel.both_sides)

    @property
    def areas(self) -> dict[str, float]:
        length, width, frames = self.casing.length, self.casing.width, 2 * self.casing.frame
        return {"gross": (length + frames) * (width + frames), "aperture": length * width}

    @property
    def metal_capacity(self) -> float:
        sheet = self.absorber.thickness * MATERIALS[self.absorber.material].capacity
        return sheet + self.tubes.capacity / self.tubes.spacing

    @property
    def channel(self) -> tuple[Tube, float]:
        return self.tubes, 1 if self.tubes.serpentine else self.casing.width / self.tubes.spacing

    @property
    def materials(self) -> dict[str, str]:
        return {"absorber": self.absorber.material, "tubes": self.tubes.material}

    @property
    def fluid_volume(self) -> float:
        return self.tubes.volume / self.tubes.spacing

    def shares(self, incidence: Floats) -> Floats:
        """Return the light that the absorber takes up, then any aerogel, then each cover."""
        if self.modifier == "ota":
            cosine = np.maximum(np.cos(np.radians(incidence)), 0)
            return self._by_layer(np.zeros(1)) * cosine ** (len(self.covers) / 4)
        return self._by_layer(incidence)

    def _by_layer(self, incidence: Floats) -> Floats:
        parts: list[Coating | Aerogel | Glass] = [self.absorber, *self.covers]
        if self.aerogel:
            parts.insert(1, self.aerogel)
        shares, _ = embedded([part.layer(incidence) for part in parts])
        return np.asarray(shares.mean(axis=1)) if self.covers else shares  # of both polarisations

    def absorbed(self, incidence: Floats) -> Floats:
        return self._returned @ self.shares(incidence)

    @cached_property
    def _returned(self) -> Floats:
        """A tile is taken to absorb its light in the middle."""
        faces = self._front(*self.usual_state).returned[:, 0]
        return np.insert(faces, 1, faces[:2].mean()) if self.aerogel else faces

    @cached_property
    def absorbed_diffuse(self) -> float:
        return over_the_sky(self.absorbed(SKY_ANGLES))

    def loss(self, t_absorber: Floats, air: Air) -> Loss:
        return side_by_side(*self._losses(t_absorber, air).values())

    def _losses(self, t_absorber: Floats, air: Air) -> dict[str, Loss]:
        back, edge = self.casing.back, self.casing.edge
        t_air = np.broadcast_to(air.temperature, np.shape(t_absorber))
        if back:
            behind = self._through(back, t_absorber, air)
        else:  # a like tile and sheet
            behind = self._front(t_absorber, air, covers=1).loss.coefficient
        around = np.zeros_like(behind)
        if edge:
            around = self._through(edge, t_absorber, air) * edge.height * 4 / self._size
        top = self._front(t_absorber, air).loss
        return {"top": top, "back": Loss(behind, t_air), "edge": Loss(around, t_air)}

    def _through(self, insulation: Insulation, t_absorber: Floats, air: Air) -> Floats:
        links: list[Link] = [lambda inner, _: np.full_like(inner, insulation.conductance)]
        outside = partial(self._outside, air, _CASING_EMITTANCE, 0.0)
        return network.solve(t_absorber, links, outside).loss.coefficient

    def _outside(self, air: Air, emittance: Floats | float, sky_view: float, face: Floats) -> Loss:
        """All that is not sky is at the air's temperature."""
        at, t_air, wind = self.conditions, np.asarray(air.temperature), np.asarray(air.wind)
        to_air = convection.over_plate(face, t_air, wind, self._size, at.pressure)
        seen = t_air - at.sky_below_air * sky_view
        return side_by_side(Loss(to_air, t_air), Loss(radiation(face, seen, emittance), seen))

    @property
    def _size(self) -> float:
        """Four areas over the perimeter."""
        return 2 / (1 / self.casing.length + 1 / self.casing.width)

    def _front(self, t_absorber: Floats, air: Air, covers: int | None = None) -> Path:
        sheets = self.covers[:covers]
        faces: list[Floats | float] = [self.absorber.emittance_at(t_absorber)]
        faces += [cover.emittance for cover in sheets]
        links: list[Link] = [
            partial(self._across, cover.gap, exchanged(inner, cover.emittance))
            if cover.gap
            else self._tile.conductance
            for cover, inner in zip(sheets, faces, strict=False)
        ]
        sky_view = (1 + np.cos(np.radians(self.conditions.tilt))) / 2
        return network.solve(t_absorber, links, partial(self._outside, air, faces[-1], sky_view))

    def _across(self, gap: float, emittance: Floats, lower: Floats, upper: Floats) -> Floats:
        at = self.conditions
        by_air = convection.across_gap(lower, upper, gap, at.tilt, at.pressure)
        return by_air + radiation(lower, upper, emittance)

    @cached_property
    def _tile(self) -> InfraredSlab:
        assert self.aerogel is not None
        absorber = float(self.absorber.emittance_at(self.usual_state[0])[0])
        return self.aerogel.between((absorber, self.covers[0].emittance))

    def fin_efficiency(self, u_l: Floats) -> Floats:
        sheet = MATERIALS[self.absorber.material].conductivity * self.absorber.thickness
        reach = np.sqrt(u_l / sheet) * max(self.tubes.spacing - self.tubes.diameter, 1e-9) / 2
        return np.asarray(np.tanh(reach) / reach)

    def to_fluid(self, u_l: Floats, t_fluid: Floats, mass_flow: Floats, fluid: Fluid) -> Floats:
        tubes, (_, count) = self.tubes, self.channel
        heated = tubes.diameter / tubes.spacing / 2  # the sheet's heat comes in along a line
        collecting = tubes.diameter + (tubes.spacing - tubes.diameter) * self.fin_efficiency(u_l)
        inwards = tubes.resistance(fluid, t_fluid, mass_flow / count, self.casing.length, heated)
        inwards = inwards + (1 / tubes.bond if tubes.bond else 0)
        return 1 / ((tubes.spacing / collecting - 1) / u_l + tubes.spacing * inwards)

    def figures(self) -> Figures:
        angles = np.array([0, *self.conditions.angles])
        shares, losses = self.shares(angles), self._losses(*self.usual_state)
        plate, *glazing = shares[:, 0]
        found = {"tau_alpha": plate, "tau_alpha_effective": self._returned @ shares[:, 0]}
        if self.aerogel:
            tile = self.aerogel.shares(np.zeros(1))
            found["absorbed_in_aerogel"] = glazing.pop(0)
            found["aerogel_transmittance"] = (tile.direct + tile.forward)[0]
        found |= {"absorbed_in_glass": sum(glazing), "reflected": 1 - shares[:, 0].sum()}
        found["b0_absorber"] = fit_b0(angles, shares[0] / plate).b0
        found["sky_angle"], found["ground_angle"] = equivalent_angles(
            self.absorbed, self.conditions.tilt
        )
        found |= {f"u_{way}": loss.coefficient[0] for way, loss in losses.items()}
        found["fin_efficiency"] = self.fin_efficiency(side_by_side(*losses.values()).coefficient)[0]
        return {key: float(value) for key, value in found.items()}

    def warnings(self) -> Iterator[Notice]:
        if self.conditions.tilt > convection.STEEPEST and any(cover.gap for cover in self.covers):
            yield Notice(
                "tilt-beyond-law",
                f"Convection in a gap is calculated for a tilt of {convection.STEEPEST:g}°, the "
                "limit of its correlation.",
            )
        if self.aerogel and self.aerogel.thickness > THICKEST:
            yield Notice(
                "thick-aerogel",
                "Beyond 50 mm of aerogel, its scattering may no longer be isotropic, as the model "
                "assumes.",
            )
        if not self.casing.edge:
            yield Notice(
                "no-edge-loss",
                "No edge insulation is described, so the edges are taken to lose no heat.",
                advice="Describe it as casing.edge.",
            )

"""A rating, from a data sheet's coefficients."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.quantities import (
    Flow,
    Fraction,
    MassFlow,
    TemperatureDifference,
    bare_or,
)
from analysis.data.setup.sections import Collector
from analysis.physics.efficiency import REFERENCE_WIND, to_inlet_basis, to_mean_basis
from analysis.physics.unglazed import USUAL_RATIO
from analysis.rating.conversions import hemispherical_share
from analysis.rating.data_sheet_further import ElectricalSheet, PressureDropSheet, StagnationSheet
from analysis.rating.editions import (
    EDITIONS,
    HELD,
    NAMES_OF_2013,
    Listing,
    from_unglazed_form,
    read_from,
    year_of_edition,
)
from analysis.rating.model import Rating
from analysis.rating.modifiers import diffuse_modifier
from analysis.rating.parameters import FURTHER, WEATHER_TERMS, CollectorParameters
from analysis.stats.estimate import Estimate

WATER, _AIR = 4180.0, 1007.0  # J/(kg·K)
_IRRADIANCE = 900.0  # W/m², at which a line stands for the curve
_LEAST_CAPACITY = 200.0  # J/(m²K); no collector is lighter
_Optical = Annotated[Fraction, Field(gt=0, le=1)]
_Loss = Annotated[float, bare_or("W/(m^2*K)"), Field(ge=0)]
_SecondLoss = Annotated[float, bare_or("W/(m^2*K^2)"), Field(ge=0)]
_WindLoss = Annotated[float, bare_or("J/(m^3*K)"), Field(ge=0, le=20)]
_LongWave = Annotated[float, Field(ge=0, le=2)]
_Capacity = Annotated[float, bare_or("J/(m^2*K)"), Field(gt=0)]
_PerWind = Annotated[float, bare_or("s/m"), Field(ge=0, le=0.2)]
_Modifiers = Annotated[
    list[tuple[Annotated[float, Field(ge=0, le=90)], Annotated[float, Field(ge=0, le=3)]]],
    Field(min_length=1),
]
_PLANES = {"k": "", "k_longitudinal": "_longitudinal", "k_transversal": "_transversal"}
_PARAMETERS = ("fr_ta", "fr_ul", "eta0", "eta0_b", "b0", "kd", *NAMES_OF_2013, "a7", "a8")
_UNGLAZED_FORM = ("bu", "b1", "b2", "emittance_ratio")


class DataSheet(Collector):
    """A file of coefficients. Bare numbers are in SI, as on a data sheet."""

    edition: Annotated[int, BeforeValidator(year_of_edition)] | None = None
    fr_ta: _Optical | None = None
    fr_ul: _Loss | None = None
    eta0: _Optical | None = None
    eta0_b: _Optical | None = None
    a1: _Loss | None = None
    a2: _SecondLoss = 0.0
    a3: _WindLoss | None = None
    a4: _LongWave | None = None
    a5: _Capacity | None = None
    a6: _PerWind | None = None
    a7: _PerWind | None = None
    a8: Annotated[float, bare_or("W/(m^2*K^4)"), Field(ge=0, le=1e-5)] | None = None
    c1: _Loss | None = None  # these six are the names of 2013
    c2: _SecondLoss | None = None
    c3: _WindLoss | None = None
    c4: _LongWave | None = None
    c5: _Capacity | None = None
    c6: _PerWind | None = None
    bu: _PerWind | None = None  # these three and emittance_ratio are 2013's form for no cover
    b1: _Loss | None = None
    b2: _WindLoss | None = None
    b0: Annotated[float, Field(ge=0, le=1)] | None = None
    kd: Annotated[float, Field(gt=0, le=2)] | None = None
    k: _Modifiers | None = None  # pairs of angle and K
    k_longitudinal: _Modifiers | None = None
    k_transversal: _Modifiers | None = None
    flow: MassFlow = Flow(0.02, per_area=True)  # of water, or of an air heater's air
    tested_to: Annotated[TemperatureDifference, Field(gt=0, le=600)] = 60.0
    electrical: ElectricalSheet | None = None
    pressure_drop: PressureDropSheet | None = None
    stagnation: StagnationSheet | None = None

    @model_validator(mode="before")
    @classmethod
    def _unglazed_by_its_form(cls, table: object) -> object:
        return {"kind": "unglazed", **table} if isinstance(table, dict) and "bu" in table else table

    @model_validator(mode="after")
    def _check_edition(self) -> Self:
        old = self._given(*NAMES_OF_2013.values(), *_UNGLAZED_FORM)
        if old and self._year != 2013:
            raise InputError(f"{old[0]} belongs to the edition of 2013, and not {self._year}")
        for name, old_name in NAMES_OF_2013.items():
            if len(self._given(name, old_name)) == 2:
                raise InputError(f"give only one of {name} and {old_name}")
        if old and self.edition is None and (new := self._given(*WEATHER_TERMS)):
            raise InputError(f"{old[0]} is of 2013 and {new[0]} of 2017; state the edition")
        for name in EDITIONS[self._year].lacks:
            if getattr(self, name):
                raise InputError(f"{EDITIONS[self._year]} has no {name}; is the edition 2017?")
        if form := self._given(*_UNGLAZED_FORM):
            if not (self.eta0 and len(self._given("bu", "b1", "b2")) == 3):
                raise InputError(f"{form[0]} is of the unglazed form: give eta0, bu, b1 and b2")
            if others := [n for n in ("a1", "a2", *WEATHER_TERMS) if self._stated.get(n)]:
                raise InputError(f"give either bu, b1 and b2, or {others[0]} and its like")
        return self

    @model_validator(mode="after")
    def _check_sets(self) -> Self:
        stated = self._stated
        if self.eta0 and self.eta0_b:
            raise InputError("give only one of eta0 and eta0_b")
        if self.eta0_b and not self._given("kd", "b0", *_PLANES):
            raise InputError("eta0_b needs kd, or a modifier from which kd follows")
        line = self.fr_ta is not None, self.fr_ul is not None
        curve = bool(self.eta0 or self.eta0_b), "a1" in stated or self.b1 is not None
        if line[0] != line[1] or curve[0] != curve[1] or not (line[0] or curve[0]):
            raise InputError("give fr_ta with fr_ul, or eta0 with a1, or both pairs")
        if (a5 := stated.get("a5")) and a5 < _LEAST_CAPACITY:
            name = self._given("a5", "c5")[0]
            raise InputError(f'a bare {name} is in J/(m²K); for kJ, write "{a5:g} kJ/(m^2*K)"')
        on_the_mean = ["a2", "a8", *(("a3", "a6") if self._year != HELD else ())]
        if not curve[0] and (strays := [name for name in on_the_mean if stated.get(name)]):
            raise InputError(f"{strays[0]} goes with eta0 and a1")
        if self.kind == "air" and "flow" not in self.model_fields_set:
            raise InputError("an air heater's rating holds at one flow; give that flow")
        if self.fr_ul and self.fr_ul >= self._capacity_rate:
            raise InputError("no collector can have this fr_ul at so small a flow")
        if self.electrical:
            self.electrical.efficiency_on(self.area)
        a6 = stated.get("a6", 0.0) + (self.bu or 0.0) * (self.eta0 or 0.0)
        peak = self.eta0 or self.eta0_b or 1.0
        if self._year != HELD and REFERENCE_WIND * a6 >= peak * min(self.kd or 1.0, 1.0):
            raise InputError("these wind terms leave no optical efficiency at 3 m/s")
        return self

    @model_validator(mode="after")
    def _check_modifiers(self) -> Self:
        biaxial = [self.k_longitudinal, self.k_transversal]
        if any(biaxial) and not all(biaxial):
            raise InputError("k_longitudinal and k_transversal need each other")
        if (self.b0 is not None) + bool(self.k) + any(biaxial) > 1:
            raise InputError(
                "give only one of b0, k, and the pair k_longitudinal and k_transversal"
            )
        return self

    def _given(self, *names: str) -> list[str]:
        return [n for n in names if n in self.model_fields_set and getattr(self, n) is not None]

    @property
    def _year(self) -> int:
        is_old = self._given(*NAMES_OF_2013.values(), *_UNGLAZED_FORM)
        return self.edition or (2013 if is_old else HELD)

    @property
    def _stated(self) -> Listing:
        """The parameters in the sheet's own edition, under the names of 2017."""
        keys = {name: name for name in self._given(*_PARAMETERS)}
        keys |= {new: old for new, old in NAMES_OF_2013.items() if self._given(old)}
        return {name: getattr(self, key) for name, key in keys.items()}

    @property
    def _fluid(self) -> tuple[str, float]:
        return ("air", _AIR) if self.kind == "air" else ("water", WATER)

    @property
    def _capacity_rate(self) -> float:
        return self.flow.mass_flow(self.area) * self._fluid[1] / self.area

    def rating(self) -> Rating:
        """Whichever of the line and the curve is not given follows from the other."""
        stated = {"area": self.area, "a2": 0.0, **self._stated}
        # Kd follows from the modifier alone, so the curve may wait until Kd is known.
        unknown = dict.fromkeys(("fr_ta", "fr_ul", "eta0", "a1"), math.nan)
        rating = Rating(
            name=self.name,
            parameters=CollectorParameters(**unknown | stated),
            area_basis=self.area_basis,
            areas=self.areas,
            fluid=self._fluid[0],
            mass_flow=self.flow.mass_flow(self.area),
            heat_capacity=self._fluid[1],
            irradiance=_IRRADIANCE,
            tested_to=self.tested_to,
            notices=list(self._assumptions()),
            kind=self.kind or "flat-plate",
            is_range_assumed="tested_to" not in self.model_fields_set,
            modifier_tables={
                f"incidence{plane}": [(angle, Estimate(k, 0.0)) for angle, k in table]
                for key, plane in _PLANES.items()
                if (table := getattr(self, key))
            },
            edition=self._year,
            is_data_sheet=True,
            is_pvt=self.pvt or self.electrical is not None,
            notes=list(self._notes()),
        )
        if self.eta0_b:
            kd = diffuse_modifier(rating, rating.parameters) or 0.0
            stated["eta0"] = self.eta0_b * hemispherical_share(kd)
        held = self._with_both_curves(self._held(stated))
        parameters = CollectorParameters(**held, **self._further(held))
        return replace(rating, parameters=parameters, remarks=list(parameters.about_the_weather()))

    def _held(self, stated: Listing) -> Listing:
        if self.eta0 and self.kd:  # Kd moves with η0,b, which is still no stated parameter
            stated = stated | {"eta0_b": self.eta0 / hemispherical_share(self.kd)}
        if self.bu is not None and self.b1 is not None and self.b2 is not None:
            ratio = USUAL_RATIO if self.emittance_ratio is None else self.emittance_ratio
            held = from_unglazed_form(stated, self.bu, self.b1, self.b2, ratio)
        else:
            held = read_from(self._year, stated) if "a1" in stated else stated
        return {name: value for name, value in held.items() if name != "eta0_b" or self.eta0_b}

    def _with_both_curves(self, held: Listing) -> Listing:
        if "eta0" not in held:
            eta0, a1 = to_mean_basis(held["fr_ta"], held["fr_ul"], self._capacity_rate)
            return held | {"eta0": eta0, "a1": a1}
        curve = held["eta0"], held["a1"], held["a2"]
        fr_ta, fr_ul = to_inlet_basis(
            *curve, self._capacity_rate, _IRRADIANCE, self.tested_to, a8=held.get("a8", 0.0)
        )
        return {"fr_ta": fr_ta, "fr_ul": fr_ul} | held

    def _further(self, held: Listing) -> Listing:
        paths = {name: path.split(".") for path, name in FURTHER.items()}
        found = {n: getattr(getattr(self, table), key, None) for n, (table, key) in paths.items()}
        if self.electrical:
            found["electrical_efficiency"] = self.electrical.efficiency_on(self.area)
        if self.cell_conductance:  # the cells are warmer than the fluid by the heat they pass on
            found["cell_rise"] = held["eta0"] / self.cell_conductance
            found["cell_fall"] = held["a1"] / self.cell_conductance
        return {name: value for name, value in found.items() if value is not None}

    def _notes(self) -> Iterator[Notice]:
        if self.electrical and not self.cell_conductance:
            yield Notice(
                "electrical.efficiency",
                "The cells are taken to be as warm as the fluid. They are in fact warmer, so a "
                "module's own efficiency gives a few percent too much electricity.",
                advice="Give cell_conductance.",
            )

    def _assumptions(self) -> Iterator[Notice]:
        if self.edition is None and (self.a3 or self.a6 or self.a7):
            yield Notice(
                "edition-assumed",
                f"No edition is stated, so the wind terms are taken as those of {EDITIONS[HELD]}, "
                "which count from 3 m/s. In 2013 and 2025 they count from still air.",
                advice="State the edition.",
            )
        if self.bu is not None and self.emittance_ratio is None:
            text = f"The ratio of emittance to absorptance ε/α is taken as {USUAL_RATIO}."
            yield Notice(
                "emittance-ratio-assumed", text, advice="If you know it, state emittance_ratio."
            )

"""A rating, from a result.json."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import AliasChoices, AliasPath, BaseModel, Field, TypeAdapter, field_validator

from analysis.base.errors import InputError, UnsupportedError
from analysis.base.jsonable import FORMAT
from analysis.base.text import read_text
from analysis.base.toml import Document
from analysis.data.setup.sections import Collector
from analysis.rating.editions import EDITIONS, HELD
from analysis.rating.fits import Incidence, RatingConditions, SteadyState, UnsteadyFit
from analysis.rating.from_fits import least_excess, rating_of
from analysis.rating.further import FurtherTests
from analysis.rating.model import Rating
from analysis.rating.possible import require_possible
from analysis.stats.budget import Budgets, Contribution, CurveScatter
from analysis.stats.estimate import Estimate


class _Stored(BaseModel):
    """The part of a result, or of a prediction, that a rating is made of."""

    collector: dict[str, Any]
    fluid: str
    rating_conditions: RatingConditions
    fit: UnsteadyFit | SteadyState = Field(
        union_mode="left_to_right",
        validation_alias=AliasChoices("quasi_dynamic", "dynamic", "steady_state"),
    )
    incidence: Incidence | None = None
    capacity: Estimate | None = Field(
        None, validation_alias=AliasPath("transient", "capacity_integral")
    )
    design: dict[str, float] | None = None
    points: list[dict[str, Any]] = []
    notices: list[str] = []
    doubts: dict[str, list[str]] = {}

    @field_validator("incidence", mode="before")
    @classmethod
    def _with_no_b0_for_tubes(cls, section: Document) -> Document:
        return {"b0": None, **section}

    @field_validator("fit", mode="before")
    @classmethod
    def _without_the_tests_weather(cls, section: Document) -> Document:
        return {key: value for key, value in section.items() if key != "weather"}


def read_rating(path: Path) -> Rating:
    try:
        document = json.loads(read_text(path), object_hook=_with_nan)
        if document["format"] > FORMAT:
            raise InputError(f"{path} is from a newer heliorig. Upgrade this one.")
        if "rating_conditions" not in document:
            raise no_rating(path, "indicative" in document, FurtherTests.model_validate(document))
        if document.get("edition", held := str(EDITIONS[HELD])) != held:
            raise InputError(
                f"{path} names the edition {document['edition']}, and a result's is always {held}. "
                "Put parameters of another edition in a .toml file of coefficients."
            )
        stored = _Stored.model_validate(document)
        if not stored.design:  # an earlier release stored any curve that a test gave
            line = stored.fit.fr_ta, stored.fit.fr_ul
            require_possible(("FR(τα)", "FR·UL"), *line, stored.collector["area_basis"])
        return rating_of(
            Collector.model_construct(**stored.collector),
            stored.fluid,
            stored.rating_conditions,
            stored.fit,
            incidence=stored.incidence,
            capacity=stored.capacity,
            budgets=None if stored.design else _budgets(document["uncertainty"]),
            tested_from=least_excess(pd.DataFrame(stored.points)),
            notices=stored.notices,
            doubts=stored.doubts,
            further=FurtherTests.model_validate(document),
            end_loss_length=stored.design.get("end_loss_length", math.inf)
            if stored.design
            else None,
        )
    except UnsupportedError as reason:
        raise InputError(f"{path} holds no usable curve: {reason}.") from None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{path} is not a heliorig result. Name a run, a result.json, or a .toml file of "
            "coefficients; for a log, first run `heliorig analyse --out`."
        ) from None


def no_rating(name: object, has_indicative: bool, further: FurtherTests) -> InputError:
    if has_indicative:
        return InputError(f"{name} holds only an indicative curve, which is not a rating.")
    if further.flow_effect and not any(row.fr_ta for row in further.flow_effect):
        return InputError(
            f"{name} holds an efficiency at each flow with the inlet at ambient, as an open loop "
            "gives. That is not a curve: test at further inlet temperatures."
        )
    return InputError(f"{name} holds no efficiency curve; its warnings say why.")


def _with_nan(table: Document) -> Document:
    return {key: math.nan if value is None else value for key, value in table.items()}


def _budgets(section: Document) -> Budgets:
    scatter = {
        fit: CurveScatter(np.array(one["covariance"]), one["degrees_of_freedom"], one["names"])
        for fit, one in section["scatter"].items()
    }
    budgets = TypeAdapter(dict[str, list[Contribution]]).validate_python(section["budgets"])
    return Budgets(section["stated"], section["not_stated"], budgets, scatter, {}, [])

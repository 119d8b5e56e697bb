"""The form of the modifier that the quasi-dynamic and dynamic methods give to tubes."""

from dataclasses import replace

from analysis.base.notices import Notice
from analysis.data.channels import PLANES
from analysis.data.dataset import Dataset


def with_modifier_of_tubes(data: Dataset, warnings: list[Notice]) -> Dataset:
    """Unless the setup names a form, take the fullest that the known angles allow."""
    setup, options = data.setup, data.setup.analysis
    has_planes = bool(setup.site and setup.mount) or all(name in data.rows for name in PLANES)
    if setup.collector.kind != "evacuated" or not (has_planes or "incidence" in data.rows):
        return data
    if "modifier" not in options.model_fields_set:
        options = options.model_copy(update={"modifier": "biaxial" if has_planes else "table"})
    if options.modifier != "biaxial":
        angles = f", and give {' and '.join(PLANES)}, or [site] and [mount]" * (not has_planes)
        warnings.append(
            Notice(
                "tubes-not-biaxial",
                f"The incidence angle modifier has the {options.modifier} form, which is the same "
                "in every plane. That of tubes differs along and across them, so η0,b may be "
                "wrong by up to 20 %.",
                advice=f'Set modifier = "biaxial" in [analysis]{angles}.',
            )
        )
    return replace(data, setup=setup.model_copy(update={"analysis": options}))

"""What a report says of an unglazed collector's weather."""

from analysis.base.display_units import Units
from analysis.data.long_wave import LongWave, long_wave_source
from analysis.findings import Findings, data_of

_NOT_MEASURED = {LongWave.DEW_POINT: " (from the dew point)", LongWave.ROOM: " (assumed)"}
_TERMS = {
    "a3": " − a3·u′·ΔT",
    "a4": " + a4·E",
    "a6": " − a6·u′·G",
    "a7": " − a7·u′·E",
}


def weather_law(result: Findings) -> list[str]:
    """Write out the terms that the curve has beyond a glazed collector's, if it has any."""
    fit = result.steady_state or result.indicative
    if not (terms := "".join(term for name, term in _TERMS.items() if getattr(fit, name, None))):
        return []
    where = [
        "ΔT = Tm − Ta",
        *["u′ = u − 3 m/s"] * ("u′" in terms),
        *["E = EL − σTa⁴"] * ("E" in terms),
    ]
    return [f"q = η0·G − a1·ΔT − a2·ΔT²{terms}, with {', '.join(where)}"]


def reference_weather(result: Findings, units: Units) -> str:
    """Return a clause that says where an unglazed collector's curves hold, or else nothing."""
    fit = result.steady_state or result.indicative
    if not (fit and (weather := fit.weather)):
        return ""
    wind = "the wind of the test"
    if weather.wind is not None:
        wind = f"a wind of {units.text(weather.wind, 'm/s', '.2g')}"
    sky = "with no net long-wave irradiance" if fit.a4 else "under the sky of the test"
    return f", in {wind}, {sky}"


def weather_sentence(result: Findings, units: Units) -> str:
    fit = result.steady_state or result.indicative
    if not (fit and (weather := fit.weather)):
        return ""

    def span(ends: tuple[float, float], unit: str, form: str) -> str:
        low, high = (f"{units.display(unit).of(end):z{form}}" for end in ends)
        return f"{' to '.join(dict.fromkeys([low, high]))} {units.label(unit)}"

    tested = [f"a wind of {span(weather.winds, 'm/s', '.1f')}"] if weather.winds else []
    if weather.net_long_wave:
        tested.append(f"a net long-wave irradiance of {span(weather.net_long_wave, 'W/m²', '.0f')}")
        tested[-1] += _NOT_MEASURED.get(long_wave_source(data_of(result)), "")
    sentences = [f"The curves are valid{reference_weather(result, units)[1:]}."]
    sentences += [f"The points had {' and '.join(tested)}."] * bool(tested)
    if fit.a4:
        ratio = weather.emittance_ratio
        sentences.append(f"a4 is η0·ε/α, with ε/α {ratio:g}." if ratio else "a4 is fitted.")
    if fit.a7 and fit.a7.value and "a7" not in weather.fitted:
        sentences.append("a7 is a6·ε/α.")
    return " ".join(sentences)

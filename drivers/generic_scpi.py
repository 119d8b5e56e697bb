"""Any instrument that answers in lines of text, described in the rig file."""

import re
from dataclasses import dataclass

from drivers.errors import BadReplyError, RefusedError, preparing_start
from drivers.links import LinkSettings, TextLink
from drivers.readings import Quality, Reading, Sample
from drivers.replies import (
    NUMBER,
    ask,
    ask_number,
    check_accepted,
    identify,
    queued_errors,
    scpi_reading,
)

_SETTING = r"[^{}]*\{value(:\+?[0-9]*(\.[0-9]+)?[efg])?\}[^{}]*"


@dataclass(frozen=True)
class Query:
    """The reading is gain·number + offset, in `unit`. `reply` shows where the number stands."""

    query: str
    unit: str
    gain: float = 1.0
    offset: float = 0.0
    invalid: tuple[float, ...] = ()  # numbers that mean "no reading"
    reply: str = "{value}"  # such as "T1={value} C" or "*,{value},*"

    def __post_init__(self) -> None:
        if not self.query.strip() or not self.gain:
            raise ValueError("a reading needs a query, and its gain is not zero")
        _reply_pattern(self.reply)

    def read(self, link: TextLink) -> Reading:
        number = float(ask(link, self.query, _reply_pattern(self.reply))[1])
        if number in self.invalid:
            return Reading.bad(Quality.FAULT)
        value, quality = scpi_reading(number)
        return Reading(self.gain * value + self.offset, quality)


def _reply_pattern(form: str) -> str:
    """A * stands for any text up to the next character of the form, so one way alone can match."""
    if form.count("{value}") != 1 or re.search(r"\*\*|\*\{value\}|\{value\}\*", form):
        raise ValueError('reply must hold {value} once, with no * beside it, as in "T={value} C"')

    def translated(part: re.Match[str]) -> str:
        if part[0] == "*":
            following = form[part.end() :][:1]
            return f"[^{re.escape(following)}]*" if following else ".*"
        return f" *({NUMBER}) *" if part[0] == "{value}" else re.escape(part[0])

    return re.sub(r"\{value\}|.", translated, form)


class GenericScpiSensor:
    """The reply to `identify` must hold `identity`. `errors` is the query of its error queue.

    `acknowledgement` is its reply to each setting, such as "OK", if it gives one.
    """

    link_defaults = LinkSettings(port=5025)

    def __init__(
        self,
        link: TextLink,
        *,
        identity: str,
        readings: dict[str, Query],
        identify: str = "*IDN?",
        setup: tuple[str, ...] = (),
        errors: str | None = None,
        fault: str | None = None,
        acknowledgement: str | None = None,
    ) -> None:
        if not identity.strip() or re.fullmatch(NUMBER, identity):
            raise ValueError("identity must be text that no reading could be mistaken for")
        self.channels = {name: reading.unit for name, reading in readings.items()}
        self._link = link
        self._identity, self._identify = identity, identify
        self._readings = readings
        self._setup = setup
        self._errors, self._fault = errors, fault
        self._acknowledgement = acknowledgement

    def connect(self) -> str:
        found = self._name()
        if self._errors:
            queued_errors(self._link, self._errors)  # left by whoever used it last
        for text in self._setup:
            self._send(text)
        return found

    def read(self) -> Sample:
        readings = {name: query.read(self._link) for name, query in self._readings.items()}
        code = ask_number(self._link, self._fault) if self._fault else 0
        running = self._on()
        self._name()  # numbers all look alike: after one stray line each would be another's
        return Sample(readings, (f"'{self._fault}' gives {code:g}",) if code else (), running)

    def _name(self) -> str:
        return identify(self._link, self._identify, re.escape(self._identity), repr(self._identity))

    def _on(self) -> bool | None:
        return None

    def _send(self, text: str) -> None:
        if self._acknowledgement is None:
            self._link.write(text)
        else:
            ask(self._link, text, re.escape(self._acknowledgement))
        try:
            if self._errors:
                check_accepted(self._link, text, self._errors)
            else:
                self._name()  # it shows that someone listens, and that no reply is out of step
        except BadReplyError as error:
            hint = "; if it answers its settings, give its acknowledgement"
            raise BadReplyError(
                f"after '{text}', {error}{hint * (self._acknowledgement is None)}"
            ) from None


class GenericScpiActuator(GenericScpiSensor):
    """`set` holds {value}, as in "VOLT {value:.2f}". `running` is a query that gives 1 or ON.

    With no `set` it is only ever on or off, as a contactor is.
    """

    def __init__(
        self,
        link: TextLink,
        *,
        start: str,
        stop: str,
        set: str | None = None,
        running: str | None = None,
        **sensor: object,
    ) -> None:
        super().__init__(link, **sensor)  # type: ignore[arg-type]
        if set is not None and not re.fullmatch(_SETTING, set):
            raise ValueError('set must hold {value} once, as in "VOLT {value:.2f}"')
        if not stop.strip():
            raise ValueError("stop must be a command, or nothing could switch it off")
        self.is_adjustable = set is not None
        self._set, self._start, self._stop, self._running = set, start, stop, running

    def start(self, value: float) -> None:
        with preparing_start():
            self.set(value)
        self._send(self._start)

    def set(self, value: float) -> None:
        if self._set:
            self._send(self._set.format(value=round(value, 6)))

    def stop(self) -> None:
        self._send(self._stop)
        if self._on():
            raise RefusedError(f"it is still on after '{self._stop}'")

    def _on(self) -> bool | None:
        if self._running is None:
            return None
        return bool(ask(self._link, self._running, r"(?i)(\+?1|ON)|\+?0|OFF")[1])

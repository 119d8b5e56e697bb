"""Commissioning a rig, under the same protection as a test, and writing its protocol."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import tomli_w

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import write_new
from analysis.base.jsonable import plain, to_json
from analysis.data.channels import channel_named
from analysis.data.record.writer import Recorder
from procedures.bench import Bench, Equipment, Operator, Scan
from procedures.commissioning import proofs
from procedures.commissioning.dialogue import Answer, Question, Respondent
from procedures.commissioning.findings import Fault, Measured
from procedures.commissioning.observations import Subject
from procedures.commissioning.proofs import Method, Proof
from procedures.commissioning.protocol import Protocol
from procedures.commissioning.steps import Commissioning
from procedures.specification import Tests, ZeroCheck
from rig import runs
from rig.config.job import TEMPLATES, File, Job, LoadedRig, LoadedTest
from rig.config.limits import Limits
from rig.live.interlocks import Interlocks
from rig.live.session import NotReadyError, Outcome
from rig.live.station import Station
from rig.simulation import SimulatedOperator, SimulationOptions

PROTOCOL, PROTOCOL_DATA, SETTINGS = "protocol.md", "protocol.json", "suggested.toml"
# The least flow and the fluid's properties need a collector, even where none is named.
UNKNOWN_COLLECTOR = """
[collector]
name = "Not stated"
area = "1 m^2"
[fluid]
name = "water"
[tests]
zero_check = true
"""
_SETTINGS_HEAD = (
    "# Suggested by heliorig commission. Copy each key into its table of the rig file.\n"
)


def commission(
    rig: File,
    test: File | None,
    folder: Path,
    operator: Operator,
    respondent: Respondent,
    simulation: SimulationOptions | None = None,
    units: Units = Units.SI,
) -> Protocol:
    """Carry it out, and write the protocol and the settings beside the record, however it ends."""
    if "blower" in rig.document:
        raise InputError(
            "Commissioning judges a loop of liquid, and this rig has a [blower]. Use "
            "`heliorig check`, and prove the heater's flow switch by hand."
        )
    job = _job(rig, test)
    layout, specification = job.rig.layout, job.test.specification
    subject = Subject(
        job.equipment,
        [name for name in layout.units if name not in layout.declared],
        specification.mass_flow,
        specification.collector.area if test else None,
        specification.settling.operator_timeout,
    )
    procedure, refusal = _Procedure(subject, respondent), None
    try:
        outcome = runs.start(job, folder, operator, simulation, procedure=procedure)
    except NotReadyError as error:
        outcome, refusal = Outcome("The rig failed its first check.", []), error
    is_simulated = bool(simulation or job.rig.rig.simulation)
    protocol = _protocol(job.rig, procedure, outcome, refusal, is_simulated)
    folder.mkdir(parents=True, exist_ok=True)
    write_new(folder / PROTOCOL, protocol.markdown(units))
    write_new(folder / PROTOCOL_DATA, to_json(plain(protocol)) + "\n")
    write_new(folder / SETTINGS, f"{_SETTINGS_HEAD}\n{tomli_w.dumps(protocol.settings)}")
    return protocol


def _job(rig: File, test: File | None) -> Job:
    loaded = LoadedRig.of(rig)
    subject = LoadedTest.of(test or File(TEMPLATES / "test", UNKNOWN_COLLECTOR))
    # The test file only describes the collector, so this rig need not be able to run its tests.
    nothing = {"tests": Tests(zero_check=ZeroCheck()), "procedures": []}
    specification = subject.specification.model_copy(update=nothing)
    return Job.of(replace(subject, specification=specification), loaded)


class Trip(NamedTuple):
    scan: Scan
    causes: list[str]
    stopped: list[str]  # the instruments that a person or their own protection has stopped


class DrilledInterlocks(Interlocks):
    """True readings are always judged first, so that a drill can hide no real trip."""

    def __init__(
        self, limits: Limits, equipment: Equipment, stations: Mapping[str, Station]
    ) -> None:
        super().__init__(limits, equipment, stations)
        self.has_tripped = False
        self.real_trip: Trip | None = None
        self._false: Mapping[str, float] = {}

    @property
    def temperature_limits(self) -> Mapping[str, float]:
        return self._hottest

    def trips(self, scan: Scan) -> list[str]:
        if causes := super().trips(scan):
            stopped = [name for name, station in self._stations.items() if station.was_stopped]
            self.real_trip = Trip(scan, causes, stopped)
        elif self._false:
            causes = [f"{cause} (a drill)" for cause in super().trips({**scan, **self._false})]
            self.has_tripped = bool(causes)
        return causes

    def falsify(self, false: Mapping[str, float]) -> None:
        self._false = false

    def rehearse(self, scan: Scan, false: Mapping[str, float]) -> str:
        limits, interval = self._limits, self._equipment.scan_interval
        copy = _UnderLight(limits, self._equipment, self._stations)
        copy.expected_flow = self.expected_flow
        copy.trips(scan)
        longest = max(limits.no_flow_for, limits.off_target_for, limits.lost_for, limits.blind_for)
        longest += max((limit.delay for limit in self._equipment.limits), default=0)
        for tick in range(1, math.ceil(longest / interval) + 3):
            if causes := copy.trips({**scan, **false, "time": scan["time"] + tick * interval}):
                return "; ".join(causes)
        return ""


class _UnderLight(Interlocks):
    """Most interlocks hold only while there is heat, so a rehearsal takes the light to be on."""

    def _heating(self, scan: Scan) -> str:
        return "sun" if self._equipment.outdoors else "lamps"

    def _lamps_may_be_on(self, scan: Scan) -> bool:
        return True


class _Procedure:
    """Commissioning, in the form in which a session runs it."""

    def __init__(self, subject: Subject, respondent: Respondent) -> None:
        self.steps = Commissioning(subject)
        self.drill: DrilledInterlocks | None = None
        self._respondent = respondent

    def interlocks(
        self, limits: Limits, equipment: Equipment, stations: Mapping[str, Station]
    ) -> Interlocks:
        self.drill = DrilledInterlocks(limits, equipment, stations)
        return self.drill

    def run(self, bench: Bench, recorder: Recorder, operator: Operator) -> None:
        assert self.drill is not None
        respondent = self._respondent
        if isinstance(operator, SimulatedOperator):
            respondent = _SimulatedEyes(operator, respondent)
        self.steps.run(bench, recorder, operator, respondent, self.drill)


class _SimulatedEyes:
    """Nobody can look at a simulated rig, so its console answers in place of the person."""

    def __init__(self, laboratory: SimulatedOperator, person: Respondent) -> None:
        self._laboratory = laboratory
        self._person = person

    def question(self, question: Question) -> Callable[[], Answer | None]:
        if not question.topic:
            return self._person.question(question)
        true = json.loads(self._laboratory.tell("state"))[question.topic]
        return lambda: Answer.YES if question.low <= true <= question.high else Answer.NO


def _protocol(
    rig: LoadedRig,
    procedure: _Procedure,
    outcome: Outcome,
    refusal: NotReadyError | None,
    is_simulated: bool,
) -> Protocol:
    steps, trip = procedure.steps, procedure.drill.real_trip if procedure.drill else None
    seen = steps.seen
    seen.tripped_at = trip.scan if trip else None
    found = steps.findings
    first = seen.at_rest.scans[0] if seen.at_rest else seen.tripped_at or {}
    if refusal:
        first = refusal.readings
        found.faults += [_first_check(problem, rig) for problem in refusal.problems]
    if trip and not found.faults:
        text = f"An interlock has tripped: {'; '.join(trip.causes)}."
        found.fault("interlock", " ".join(trip.stopped), text)
    if found.faults or outcome.cause:
        verdict = "faulty" if found.faults else "stopped"
    else:
        is_whole = all(step.state == "done" for step in steps.results) and not found.unchecked
        verdict = "sound" if is_whole else "partly checked"
    return Protocol(
        rig=rig.rig.name,
        rig_file=str(rig.file.path),
        date=datetime.now().astimezone().isoformat(" ", "minutes"),
        software=f"heliorig {version('heliorig')}",
        simulated=is_simulated,
        minutes=seen.everything.duration / 60,
        verdict=verdict,
        stopped=outcome.cause,
        left_as=outcome.state or _left_by_hand(rig, refusal),
        not_safe=outcome.still_on,
        faults=found.faults,
        steps=steps.results,
        first_readings=_readings(first, rig),
        measured=found.measured,
        answers={question.text: answer for question, answer in seen.answers.items()},
        interlocks=_proofs(steps.proofs, outcome),
        unchecked=found.unchecked,
        settings=found.settings,
    )


def _first_check(problem: str, rig: LoadedRig) -> Fault:
    """Each problem begins with the name of its channel or its instrument."""
    part = problem.split()[0].rstrip(":,")
    if part in rig.rig.channels:
        hint = "It is broken, swapped with a sensor of another kind, or not of the stated kind."
        return Fault("not_ready", (part,), f"{problem}. {hint}")
    return Fault("not_ready", (part,) * (part in rig.layout.sources.values()), f"{problem}.")


def _left_by_hand(rig: LoadedRig, refusal: NotReadyError | None) -> str:
    roles = [name for name in ("bath", "pump") if name in rig.rig.manual]
    return f"Switch off by hand: the {', the '.join(roles)}." if roles and not refusal else ""


def _readings(scan: Scan, rig: LoadedRig) -> dict[str, Measured]:
    return {
        name: Measured(name, scan[name], channel_named(name, unit).symbol)
        for name, unit in rig.layout.units.items()
        if math.isfinite(scan.get(name, math.nan))
    }


def _proofs(made: list[Proof], outcome: Outcome) -> list[Proof]:
    """A trip proves the safe state only if every instrument has confirmed it."""
    kept = [p for p in made if p.method is not Method.TRIPPED or not outcome.still_on]
    if not made:
        kept.append(Proof("Every interlock", Method.NOT_PROVED, "The step was not done."))
    elif not any(proof.method is Method.TRIPPED for proof in kept):
        text = "No instrument was seen to go from on to its safe state."
        kept.append(Proof(proofs.SAFE_STATE, Method.NOT_PROVED, text))
    return [*kept, *proofs.NEVER_PROVED]

"""Tubes in both planes: the steps, the operator's turn, and aiming within a plane."""

from itertools import pairwise

import numpy as np
import pytest

from analysis import InputError
from analysis.data.mount import MountGeometry
from analysis.data.record.reader import read_record
from analysis.data.stand import StandGeometry
from analysis.physics.geometry import direction
from procedures.bench import Targets
from procedures.engine import TURN_REQUESTS
from procedures.slow_response import SlowResponse
from sim_hardware.physics.stand import Stand
from tests.harness.commands import heliorig
from tests.harness.jobs import load_job, measured_and_true, quick_rig, simulate, witnessed
from tests.harness.stands import write_stand

TUBES = '[collector]\narea = "2 m^2"\nkind = "evacuated"\n[fluid]\nname = "water"\n'
LIMITS = {"turn": (-170, 170), "tilt": (0, 90)}


def job_of(folder, tests, rig=None, top="", collector=TUBES):
    (folder / "test.toml").write_text(f"{top}\n{collector}[tests]\n{tests}\n", encoding="utf-8")
    return load_job(folder / "test.toml", rig or quick_rig(folder, 'stand.axis = "in-plane"'))


def angle_steps(job):
    return {s.name: s.needs_operator for s in job.programme.steps if "incidence" in s.name}


def test_a_ready_programme_takes_the_angles_of_tubes_and_turns_them_last(tmp_path):
    job = job_of(tmp_path, "", top='programme = "ashrae93"')
    assert angle_steps(job) == {
        **{f"transversal incidence {angle}°": False for angle in (60, 40, 20, 0)},
        "longitudinal incidence 50°": True,
        "longitudinal incidence 0°": False,
    }
    assert job.programme.steps[-2].name == "longitudinal incidence 0°"


def test_level_tubes_are_turned_for_the_other_plane(tmp_path):
    job = job_of(tmp_path, 'incidence = true\n[analysis]\ntubes = "level"')
    assert [name for name, by_hand in angle_steps(job).items() if by_hand] == [
        "transversal incidence 60°"
    ]


@pytest.mark.parametrize(("mount", "planes"), [("two-axis", 2), ("one-axis", 1), ("fixed", 1)])
def test_outdoors_nobody_is_called_unasked(tmp_path, mount, planes):
    steps = angle_steps(job_of(tmp_path, "incidence = true", write_stand(tmp_path, mount)))
    assert len({name.split()[0] for name in steps}) == planes
    assert not any(steps.values())


def test_keys_that_cannot_be_followed_are_refused(tmp_path):
    along = 'incidence = { planes = "longitudinal" }'
    with pytest.raises(InputError, match="needs a two-axis mount"):
        job_of(tmp_path, along, write_stand(tmp_path, "one-axis"))
    with pytest.raises(InputError, match='needs kind = "evacuated"'):
        job_of(tmp_path, along, collector=TUBES.replace("evacuated", "flat-plate"))
    with pytest.raises(InputError, match="not in planes"):
        job_of(tmp_path, along.replace("}", ", angles = [30] }"))


def test_the_collector_is_turned_dark_and_cool_and_each_point_has_its_plane(tmp_path):
    tests = 'incidence = { angles = [40] }\nsteady_state = { inlet = "70 degC", points = 1 }'
    seen = []

    def watch(laboratory):
        advance, plant = laboratory.advance, laboratory.plant

        def advance_and_look(step):
            seen.append((plant.collector_turned, plant.lamps.voltage, plant.t_out))
            advance(step)

        laboratory.advance = advance_and_look

    outcome, _ = simulate(job_of(tmp_path, tests), tmp_path / "run", specimen="tube", prepare=watch)
    assert outcome.cause is None
    ((_, volts, t_out),) = [after for before, after in pairwise(seen) if before[0] != after[0]]
    assert (volts, t_out <= 50.1) == (0, True)
    result, truth = measured_and_true(tmp_path / "run")
    rows = result.incidence.table[1:]
    assert [(r.plane, round(r.angle)) for r in rows] == [("longitudinal", 50), ("transversal", 40)]
    assert truth["incidence"]["table.2"] == pytest.approx(1 / np.cos(np.radians(40)), abs=0.003)
    true = [truth["incidence"][f"table.{number}"] for number in (1, 2)]
    assert [row.k.value for row in rows] == pytest.approx(true, abs=0.01)


def test_the_turn_is_asked_for_again_on_resuming(tmp_path):
    job = job_of(tmp_path, 'incidence = { planes = "longitudinal" }')
    _, stopped = simulate(job, tmp_path / "run", "trip lamps at 5 min", specimen="light")
    assert stopped.plant.lamps.voltage == 0
    with witnessed() as laboratories:
        result = heliorig("resume", tmp_path / "run", "--json").json
    asked = [e.text for e in read_record(tmp_path / "run").events if e.kind == "request"]
    assert asked == [TURN_REQUESTS[True]] * 2
    assert laboratories[0].plant.collector_turned
    assert result["incidence"]["table"][1]["plane"] == "longitudinal"


@pytest.mark.parametrize("axis", ["vertical", "in-plane"])
def test_a_stands_projections_agree_with_the_simulated_one(axis):
    angles = StandGeometry(axis=axis, tilt=57).incidences(np.array(70.0))
    along, across = (np.tan(np.radians(angles[name])) for name in list(angles)[1:])
    stand = Stand(57, axis == "vertical", angle=70)
    assert np.degrees(np.arctan2(across, along)) == pytest.approx(stand.bearing)
    assert np.hypot(along, across) == pytest.approx(np.tan(np.arccos(stand.cos_incidence)))


@pytest.mark.parametrize(
    ("tracking", "plane"),
    [(name, "transversal") for name in ("two-axis", "azimuth", "one-axis")]
    + [("two-axis", "longitudinal")],
)
def test_a_mount_is_aimed_within_the_plane(tracking, plane):
    rng, is_free = np.random.default_rng(0), tracking == "two-axis"
    mount = MountGeometry(tracking=tracking, azimuth=180, tilt=None if is_free else 40)
    for _ in range(20):
        sun = direction(rng.uniform(45, 70), rng.uniform(130, 230))
        angle, side = rng.uniform(10, 44), rng.choice([-1, 1])
        aimed = mount.aimed_in_plane(sun, plane, angle, side, LIMITS)
        seen = mount.incidences(sun, {f"{axis}_angle": at for axis, at in aimed.items()})
        assert abs(seen[f"incidence_{plane}"]) == pytest.approx(angle)
        assert not is_free or seen["incidence"] == pytest.approx(angle)


@pytest.mark.parametrize(("drift", "waits"), [(0.0, False), (0.05, True)])
def test_on_a_tracker_a_point_waits_for_the_stored_heat(drift, waits):
    time = np.arange(0, 600.0, 20)
    rise = 6 + drift * time / 600
    rows = {"time": time, "t_out": 20 + rise, "t_rise": rise, "power": 160 * rise}
    assert any(SlowResponse(600, 600, tracks=True).obstacles(rows, 20)) == waits


def test_on_a_fixed_mount_a_point_waits_out_a_cloud():
    slow, waiting = SlowResponse(600, 600, tracks=False), {}
    for time in range(0, 10800, 60):
        light = 400 if 5400 <= time < 5520 else 900
        slow.follow({"time": time, "irradiance": light, "incidence": 0, "t_in": 20})
        waiting[time] = any(slow.obstacles({}, 60))
    assert [waiting[time] for time in (5340, 8400, 10740)] == [False, True, False]


def test_the_inlet_stays_while_the_sun_nears_its_angle():
    slow, targets = (
        SlowResponse(600, 300, tracks=False),
        Targets(20, 900, 0.04, 50, plane="transversal"),
    )
    held = [slow.holds_inlet(targets, {"incidence_transversal": -now}) for now in (75, 60)]
    assert held == [False, True]

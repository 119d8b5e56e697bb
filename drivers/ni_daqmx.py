"""An NI CompactDAQ chassis, through NI-DAQmx."""

import re
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from drivers.daq_channels import check_names, check_unshared, wait_for_period, within
from drivers.errors import BadReplyError, RefusedError
from drivers.links import LinkSettings
from drivers.links.daqmx import TIMED_OUT, DaqmxLink
from drivers.ni_modules import AnalogInput, module_named
from drivers.readings import Quality, Reading, Sample
from drivers.replies import verified
from drivers.roles import Input

_ANALOG, _COUNTER = r"[\w-]+/ai(0|[1-9]\d*)", r"[\w-]+/_?ctr\d"
_RATE, _SAMPLES = 2000.0, 200  # whole cycles of 50 and of 60 Hz, at a rate that a 9239 has
_HIGHEST_FREQUENCY = 100e3  # Hz


class NiDaqmx:
    """The options name the rig's channels.

    `ranges` gives the largest signal of a volts channel, and `terminals` the input of a counter.
    A signal below `lowest_frequency` (Hz) may read zero.
    """

    link_defaults = LinkSettings("daqmx", port=31763, timeout=5.0)

    def __init__(
        self,
        link: DaqmxLink,
        inputs: Mapping[str, Input],
        *,
        ranges: dict[str, float] | None = None,
        single_ended: list[str] | None = None,
        terminals: dict[str, str] | None = None,
        lowest_frequency: float = 3.0,
    ) -> None:
        self.channels = {name: wired.unit for name, wired in inputs.items()}
        self._link = link
        self._inputs = inputs
        self._ranges = ranges or {}
        self._single_ended = single_ended or []
        self._terminals = terminals or {}
        self._wait = wait_for_period(lowest_frequency)
        self._tasks: list[_AnalogTask | _CounterTask] = []
        for name, wired in inputs.items():
            _check(name, wired)
        check_unshared((name, str(wired.channel).casefold()) for name, wired in inputs.items())
        check_names("ranges", self._ranges, inputs, "volts")
        check_names("single_ended", self._single_ended, inputs, "volts")
        check_names("terminals", self._terminals, inputs, "frequency")
        if not all(volts > 0 for volts in self._ranges.values()):
            raise ValueError("each of ranges must be more than 0 V")

    def connect(self) -> str:
        self._link.close()
        with self._link.errors_translated():
            devices = sorted({_device(wired) for wired in self._inputs.values()})
            found = {device: self._identify(device) for device in devices}
            analog = [
                AnalogInput(
                    name,
                    wired,
                    module_named(_device(wired), found[_device(wired)][0]),
                    self._ranges.get(name),
                    name in self._single_ended,
                )
                for name, wired in self._inputs.items()
                if wired.sensor != "frequency"
            ]
            # A chassis runs only three analog tasks, so like modules share one.
            self._tasks = [
                _AnalogTask(self._new_task(group), group, self._link.timeout)
                for is_fast in (False, True)
                if (group := [one for one in analog if one.module.is_fast == is_fast])
            ]
            for name, wired in self._inputs.items():
                if wired.sensor == "frequency":
                    task, terminal = self._new_task(wired), self._terminals.get(name)
                    self._tasks.append(_CounterTask(task, name, wired, terminal, self._wait))
        modules = (f"{d}: {product}, serial {n:08X}" for d, (product, n) in found.items())
        return verified(self._link, "; ".join(modules), True, "NI modules")

    def read(self) -> Sample:
        readings: dict[str, Reading] = {}
        with self._link.errors_translated():
            for task in self._tasks:
                readings |= task.read()
        return Sample(readings)

    def _identify(self, name: str) -> tuple[str, int]:
        device = self._link.device(name)
        if device.is_simulated:
            raise RefusedError(f"{name} is a simulated device of NI MAX, and measures nothing")
        return device.product_type, device.serial_num

    def _new_task(self, contents: object) -> Any:
        """Name it by its contents, so that it replaces its own remains and no one else's task."""
        return self._link.new_task(f"heliorig_{zlib.crc32(repr(contents).encode()):08x}")


class _AnalogTask:
    """Slow modules run on, and give their latest sample. Fast ones give a burst, to average."""

    def __init__(self, task: Any, inputs: Sequence[AnalogInput], timeout: float) -> None:
        import numpy as np
        from nidaqmx.constants import AcquisitionType, TaskMode
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self._task = task
        self._timeout = timeout
        self._limits = {one.name: one.add_to(task) for one in inputs}
        self._has_flags = any(one.module.flags_open for one in inputs)
        self._count = _SAMPLES if inputs[0].module.is_fast else 1
        if self._count > 1:
            task.timing.cfg_samp_clk_timing(
                _RATE, sample_mode=AcquisitionType.FINITE, samps_per_chan=self._count
            )
            task.control(TaskMode.TASK_COMMIT)
        else:
            task.start()
        self._samples = np.zeros((len(inputs), self._count))
        # `Task.read`, and the check of the shape, ask the driver about the channels each time.
        self._reader = AnalogMultiChannelReader(task.in_stream)
        self._reader.verify_array_shape = False

    def read(self) -> dict[str, Reading]:
        count = self._reader.read_many_sample(self._samples, self._count, self._timeout)
        if count != self._count:
            raise BadReplyError(f"{count} samples came, where {self._count} were requested")
        readings = {}
        for (name, (low, high)), samples in zip(self._limits.items(), self._samples, strict=True):
            is_whole = low < samples.min() and samples.max() < high  # a mean would hide a clip
            readings[name] = (
                Reading(float(samples.mean())) if is_whole else Reading.bad(Quality.OVERLOAD)
            )
        return readings | self._flagged() if self._has_flags else readings

    def _flagged(self) -> dict[str, Reading]:
        status = self._task.in_stream
        bad: dict[str, Quality] = {}
        if status.common_mode_range_error_chans_exist:
            bad |= dict.fromkeys(status.common_mode_range_error_chans, Quality.FAULT)
        if status.open_thrmcpl_chans_exist:
            bad |= dict.fromkeys(status.open_thrmcpl_chans, Quality.OVERLOAD)
        return {name: Reading.bad(quality) for name, quality in bad.items()}


class _CounterTask:
    """It is never left running, so each read starts it and times a fresh period."""

    def __init__(
        self, task: Any, name: str, wired: Input, terminal: str | None, wait: float
    ) -> None:
        from nidaqmx.constants import TaskMode
        from nidaqmx.stream_readers import CounterReader

        self._task, self._name, self._wait = task, name, wait
        channel = task.ci_channels.add_ci_freq_chan(
            wired.channel, name, min_val=1 / wait, max_val=_HIGHEST_FREQUENCY
        )
        if terminal:
            channel.ci_freq_term = terminal
        task.control(TaskMode.TASK_COMMIT)
        self._reader = CounterReader(task.in_stream)

    def read(self) -> dict[str, Reading]:
        from nidaqmx import DaqError

        try:
            frequency = self._reader.read_one_sample_double(self._wait)
        except DaqError as error:
            if error.error_code not in TIMED_OUT:
                raise
            self._task.stop()
            return {self._name: Reading(0.0)}  # no pulses: the turbine stands still
        return {self._name: within(frequency, -1, _HIGHEST_FREQUENCY)}


def _device(wired: Input) -> str:
    return str(wired.channel).partition("/")[0]


def _check(name: str, wired: Input) -> None:
    is_counter = wired.sensor == "frequency"
    if not re.fullmatch(_COUNTER if is_counter else _ANALOG, str(wired.channel), re.IGNORECASE):
        example = "cDAQ1Mod4/ctr0" if is_counter else "cDAQ1Mod1/ai0"
        raise ValueError(
            f"{name} is on {wired.channel!r}, but a {wired.sensor} channel needs one of NI's "
            f'names, such as "{example}"'
        )
    if wired.sensor == "rtd" and wired.wires == 2:
        raise ValueError(f"{name} has two wires, but NI's modules need three or four for an RTD")

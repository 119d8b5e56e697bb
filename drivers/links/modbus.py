"""Modbus over a socket or a serial port, which several devices may share."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence

from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from drivers.errors import BadReplyError, InstrumentError, NoReplyError, RefusedError
from drivers.links import BitTable, LinkSettings, Table
from drivers.links.modbus_transport import Client, ModbusTransport
from drivers.links.transport import Transport

_EXCEPTIONS = {1: "illegal function", 2: "illegal address", 3: "illegal value", 4: "device failure"}
_GATEWAY_EXCEPTIONS = (10, 11)  # a gateway's word that the device behind it is silent
_READ_COILS, _READ_DISCRETE, _READ_HOLDING, _READ_INPUT = 1, 2, 3, 4
_WRITE_COIL, _WRITE_ONE, _ECHO, _WRITE_MANY = 5, 6, 8, 16

logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # its errors are raised here


class ModbusPort:
    """The one client of a port, since a serial port opens only once. One thread uses it."""

    def __init__(self, settings: LinkSettings, transport: Transport | None = None) -> None:
        self._settings = settings
        self._numbered = settings.frames == "tcp"  # only then does a reply say what it answers
        self._transport = transport or ModbusTransport(settings)
        self._client = Client(self._transport, settings)
        self._owed: Counter[int] = Counter()  # by unit, the replies that may still come

    def close(self) -> None:
        self._transport.close()

    def ask(self, unit: int, function: int, request: Callable[[Client], ModbusPDU]) -> ModbusPDU:
        owed = self._owed[unit]
        if owed and not (self._echoes(unit) and owed == 1):  # with more, the echo may be late too
            # So its first reply is a sign of life and no more, and what follows it is dropped.
            self._exchange(unit, function, request)
            self.distrust(unit)
        del self._owed[unit]
        reply = self._exchange(unit, function, request)
        if reply.isError():
            if reply.exception_code in _GATEWAY_EXCEPTIONS:
                raise NoReplyError(f"the gateway has no reply from unit {unit}")
            meaning = _EXCEPTIONS.get(reply.exception_code, "see its manual")
            raise RefusedError(f"Modbus exception {reply.exception_code} ({meaning})")
        return reply

    def distrust(self, unit: int) -> None:
        """Start afresh, since a reply is missing or was not the one asked for."""
        self.close()
        if not self._numbered:
            self._owed[unit] += 1
            self._transport.keep_quiet(min(self._settings.timeout, 0.5))

    def _echoes(self, unit: int) -> bool:
        """Ask for an echo, which no late reply resembles. A refusal does as well."""
        try:
            self._exchange(unit, _ECHO, lambda c: c.diag_query_data(b"\xa5\x37", device_id=unit))
        except InstrumentError:  # not raised: the request may be the one that switches off
            return False
        return True

    def _exchange(
        self, unit: int, function: int, request: Callable[[Client], ModbusPDU]
    ) -> ModbusPDU:
        self._transport.get_ready()
        try:
            reply = request(self._client)
        except InstrumentError:
            self.distrust(unit)
            raise
        except ModbusException as error:
            self.distrust(unit)
            silence = f"no valid reply from unit {unit} within {self._settings.timeout:g} s"
            raise NoReplyError(silence) from error
        if reply.function_code & 0x7F != function:
            self.distrust(unit)
            raise BadReplyError(f"a reply to function {reply.function_code}, not {function}")
        return reply


class ModbusUnit:
    """One device on a port."""

    def __init__(
        self,
        port: ModbusPort,
        unit: int,
        write_function: int = _WRITE_ONE,
        identity: str | None = None,
    ) -> None:
        self.identity = identity
        self._port = port
        self._write_function = write_function
        self._unit = unit

    def read(self, address: int, count: int, table: Table = "holding") -> list[int]:
        def request(client: Client) -> ModbusPDU:
            read = (
                client.read_input_registers if table == "input" else client.read_holding_registers
            )
            return read(address, count=count, device_id=self._unit)

        function = _READ_INPUT if table == "input" else _READ_HOLDING
        words = self._port.ask(self._unit, function, request).registers
        self._expect(
            len(words) == count, f"{len(words)} registers came, where {count} were requested"
        )
        return list(words)

    def write(self, address: int, words: int | Sequence[int]) -> None:
        if isinstance(words, int) and self._write_function == _WRITE_MANY:
            words = [words]

        def request(client: Client) -> ModbusPDU:
            if isinstance(words, int):
                return client.write_register(address, words, device_id=self._unit)
            return client.write_registers(address, list(words), device_id=self._unit)

        single = isinstance(words, int)
        reply = self._port.ask(self._unit, _WRITE_ONE if single else _WRITE_MANY, request)
        echoed = reply.address == address and (not single or reply.registers == [words])
        self._expect(echoed, f"the write to register {address} was answered with another")

    def read_bits(self, address: int, count: int, table: BitTable = "coil") -> list[bool]:
        def request(client: Client) -> ModbusPDU:
            read = client.read_coils if table == "coil" else client.read_discrete_inputs
            return read(address, count=count, device_id=self._unit)

        function = _READ_COILS if table == "coil" else _READ_DISCRETE
        bits = self._port.ask(self._unit, function, request).bits  # padded to whole bytes
        self._expect(
            0 <= len(bits) - count < 8, f"{len(bits)} bits came, where {count} were requested"
        )
        return list(bits[:count])

    def write_coil(self, address: int, on: bool) -> None:
        reply = self._port.ask(
            self._unit, _WRITE_COIL, lambda c: c.write_coil(address, on, device_id=self._unit)
        )
        echoed = reply.address == address and reply.bits[:1] == [on]
        self._expect(echoed, f"the write to coil {address} was answered with another")

    def close(self) -> None:
        self._port.close()

    def _expect(self, matches: bool, complaint: str) -> None:
        if not matches:
            self._port.distrust(self._unit)
            raise BadReplyError(complaint)

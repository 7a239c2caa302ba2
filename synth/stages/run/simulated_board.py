"""Put the firmware's twin into a simulated tank, behind the same link as a real board."""

import time

from synth.firmware.description import Firmware
from synth.firmware.twin import Twin
from synth.tank.wired import WiredRig

_TICKS_AT_ONCE = 3  # between two reads, as a USB adapter gathers them


class SimulatedBoard:
    """This is a transport whose far end is a board in a simulated tank. Time passes there as the computer reads."""

    def __init__(self, firmware: Firmware, rig: WiredRig, in_real_time: bool = False) -> None:
        self.twin = Twin(firmware)
        self.rig = rig
        self.first_tick: int | None = None  # of the run itself, after the start-up
        self._in_real_time = in_real_time

    def tick(self) -> None:
        self.rig.advance(self.twin.tick(self.rig.reading() / self.twin.firmware.sensor_per_count))
        if self.first_tick is None and self.twin.played:
            self.first_tick = self.rig.ticks - 1

    def send(self, data: bytes) -> None:
        self.twin.send(data)

    def receive(self) -> bytes:
        if self._in_real_time and self.twin.is_running:
            time.sleep(_TICKS_AT_ONCE / self.twin.firmware.law.RATE_HZ)
        for _ in range(_TICKS_AT_ONCE):
            self.tick()
        return self.twin.receive()

    def close(self) -> None:
        """Leave nothing open."""

"""Compute the load on one paddle's drive: a force, or a flap's torque, positive away from the water in front."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.basin.row import RowMode
from synth.water.flat.flume import Flume
from synth.water.outline import Plunger
from synth.water.plant import Plant
from synth.water.sensors import Load


class Mechanics(NamedTuple):
    """This is what one drive moves, besides the water in front. Inertia and stiffness are per unit of width."""

    width: float
    inertia: float = 0.0
    stiffness: float = 0.0
    back_length: float | None = None  # None for a dry back, and infinite for water with a perfect beach


@dataclass(frozen=True)
class DriveLoad:
    """A drive bears the water on both faces, the paddle's inertia, and any spring or change of buoyancy."""

    plant: Plant
    mechanics: Mechanics

    @property
    def is_wet(self) -> bool:
        """Return whether waves leave the back of the paddle, never to return."""
        return self.mechanics.back_length == np.inf

    @property
    def closed_length(self) -> float | None:
        """Return the length of a closed space of water behind the paddle; None if there is none."""
        return None if self.is_wet else self.mechanics.back_length

    @property
    def _flat_face(self) -> Flume:
        """Return an upright paddle's face on flat water, as deep as it is at the paddle."""
        plant = self.plant
        assert not isinstance(plant.paddle, Plunger)
        water = replace(plant.water, depth=plant.profile.floor[0][1])
        return Flume(water, plant.paddle, Load(), efficiency=plant.efficiency)

    @property
    def back_resonance(self) -> float:
        """Return the lowest frequency at which the water behind the paddle sloshes; infinite if it cannot."""
        return self._flat_face.water.sloshing_frequency(self.closed_length) if self.closed_length else np.inf

    def _open_face(self, omega: Array, mode: RowMode | None, length: float | None = None) -> Array:
        """Return the load per unit of width of flat water on one face. Only a row's mode may have a `length`."""
        if mode is None:
            return self._flat_face.at(omega).radiation
        from synth.water.basin.face_load import face_load

        return face_load(self._flat_face, mode, omega, length)

    def making(self, omega: Array, mode: RowMode | None = None) -> Array:
        """Return the load per unit θ while no wave arrives. A row's paddles move in this lateral mode, or all alike."""
        width, inertia, stiffness, _ = self.mechanics
        water = self.plant.water
        if mode is None:
            buoyancy = water.density * water.gravity * self.plant.profile.waterline
            cell = Load(inertia=inertia, stiffness=stiffness + buoyancy, back_length=self.closed_length)
            load = self.plant.with_sensor(cell).at(omega).radiation
        else:
            load = self._open_face(omega, mode) + inertia * omega**2 - stiffness
            load += self._open_face(omega, mode, self.closed_length) if self.closed_length else 0
        return width * (load + self._open_face(omega, mode) if self.is_wet else load)

    def back_damping(self, omega: Array, mode: RowMode | None = None) -> Array:
        """Return the part of a wet back's load that makes the waves behind the paddle, at real frequencies."""
        return 1j * self.mechanics.width * self._open_face(omega, mode).imag

    @property
    def hydrostatic(self) -> float:
        """Return the still water's load: on a dry back's paddle, or a plunger's buoyancy. A wet back balances it."""
        paddle = self.plant.paddle
        if isinstance(paddle, Plunger):
            depths, widths = np.array(paddle.points).T
            moment = abs(float(np.trapezoid(widths, depths)))
        elif self.mechanics.back_length:
            moment = 0.0
        else:  # ∫f·z dz, with f straight along each segment
            moment = sum(
                (bottom - top) * (upper * (2 * top + bottom) + lower * (top + 2 * bottom)) / 6
                for top, upper, bottom, lower in paddle.segments
            )
        return self.plant.water.density * self.plant.water.gravity * self.mechanics.width * moment

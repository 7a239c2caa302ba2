"""Step a closed basin in time, with the standing waves of all its lateral modes side by side."""

import numpy as np

from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array, cosine_transform
from synth.water.bank import BACKWARD_ACCELERATION
from synth.water.basin.bank import LateralBank, lateral_bank
from synth.water.basin.local import LateralField
from synth.water.basin.row import RowMode
from synth.water.flat.flume import Flume

MOST_OSCILLATORS = 400_000


def basin_banks(rig: Rig, length: float, top: float, stations: Array) -> list[LateralBank]:
    """Return each mode's bank, for waves up to the frequency `top` and the first spurious ones of the paddles."""
    plant = rig.plant
    assert isinstance(plant, Flume) and rig.paddles and plant.water.width
    width = plant.water.width
    shortest = float(plant.water.wavenumber(np.array([top]))[0])
    affordable = np.sqrt(4 * np.pi * MOST_OSCILLATORS / (width * length))
    if shortest > affordable:
        raise InputError(
            f"this basin holds over the limit of {MOST_OSCILLATORS} standing waves up to these waves; "
            "give a shorter tank.length, or longer waves"
        )
    # Every mode has both of its first spurious channels under one and a half waves to a paddle.
    kept = min(max(shortest, 3.3 * np.pi * rig.paddles / width), affordable)
    modes = (RowMode(width, rig.paddles, number) for number in range(rig.paddles))
    fields = (LateralField(plant.water, plant.paddle, plant.sensor, mode) for mode in modes)
    return [lateral_bank(field, plant.efficiency, length, kept, stations) for field in fields]


class BasinTank:
    """This tank takes each paddle's θ and the far wall's modes, which move at constant speed between its steps."""

    def __init__(self, banks: list[LateralBank], step: float) -> None:
        size = max(len(each.bank.rates) for each in banks)

        def side_by_side(arrays: list[Array], fill: float = 0.0) -> Array:
            joined = np.full((len(arrays), *arrays[0].shape[:-1], size), fill, arrays[0].dtype)
            for row, each in zip(joined, arrays):
                row[..., : each.shape[-1]] = each
            return joined

        rates = side_by_side([each.bank.rates for each in banks], -1.0)
        kicks = side_by_side([each.bank.drives for each in banks]) * (np.expm1(rates * step) / (rates * step))[:, None]
        self._banks = banks
        self._transform = cosine_transform(len(banks))
        self._decay = np.exp(rates * step)
        # Complex numbers are handled as pairs of reals, which halves the work.
        self._kicks = np.ascontiguousarray(kicks).view(float)
        self._readings = np.ascontiguousarray(side_by_side([each.bank.readings for each in banks]).conj()).view(float)
        self._levels = np.array([each.bank.level for each in banks])
        self._inertia = -np.outer(BACKWARD_ACCELERATION, [each.bank.mass for each in banks]) / step**2
        self._energies = side_by_side([each.bank.energies for each in banks])
        self._states = np.zeros(rates.shape, complex)
        self._places = np.zeros((len(banks), 2))  # of the row and of the far wall, in each mode
        self._recent = np.zeros((len(BACKWARD_ACCELERATION), len(banks)))

    def advance(self, paddles: Array, far_wall: Array) -> None:
        places = np.column_stack([self._transform @ paddles, far_wall])
        self._states *= self._decay
        self._states += ((places - self._places)[:, None] @ self._kicks)[:, 0].view(complex)
        self._places = places
        self._recent[1:] = self._recent[:-1]
        self._recent[0] = places[:, 0]

    def _read(self, which: slice) -> Array:
        of_waves = self._readings[:, which] @ self._states.view(float)[:, :, None]
        return (of_waves + self._levels[:, which] @ self._places[:, :, None])[:, :, 0]

    def sensors(self) -> Array:
        """Return what each paddle's sensor feels."""
        return (self._read(slice(1))[:, 0] + (self._inertia * self._recent).sum(axis=0)) @ self._transform

    def stations(self) -> Array:
        """Return each mode's wanted wave at the stations along the basin, (modes, stations)."""
        return self._read(slice(1, None))

    def energy(self) -> float:
        return float((self._energies * np.abs(self._states) ** 2).sum())

    def surface(self, x: Array, y: Array) -> Array:
        """Return the elevation, (across, along), less the short local waves at the paddles."""
        total = np.zeros((len(y), len(x)))
        for number, (each, states) in enumerate(zip(self._banks, self._states)):
            heights = (each.elevation * states[: len(each.along)]).real
            pattern = np.cos(np.outer(y, each.across)) * np.sqrt((1 + bool(number)) / len(self._banks))
            total += (pattern * heights) @ np.cos(np.outer(each.along, x))
        return total

"""Designs and tables for a board."""

from helpers import with_saved_filter

import synth


def teaching(changes=()):
    return with_saved_filter(synth.example("teaching", changes), "teaching")


def waves_for(design, folder, duration=10):
    synth.generate(design, regular=1.0, height=0.025, duration=duration, csv=folder / "waves.csv")
    return folder / "waves.csv"

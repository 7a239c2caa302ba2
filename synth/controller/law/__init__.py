"""The control law, written once. `simulate` runs it as it stands, and `export` translates it.

Each module adds one job to the class of the module before it, in the order of `PARTS`. All keep to the little Python
that `translate.py` knows:

- There is no library, and a number is whole only where it is annotated so.
- A function has one `return`, at its end, and never assigns to its parameters, which Structured Text forbids.
- A method either changes the state or returns a value. Only `control` does both.
- Only `_is_number` may meet a NaN, since some PLCs halt when they ask whether a NaN is less than something.

Names in capitals are settings. Time counts in ticks, which are samples: a pace is a move in one tick, and a turn is a
change of pace in one tick.
"""

PARTS = ("arithmetic", "motion", "absorption", "gauge_watch", "start_up", "depth_table", "controller")

import os

# Before numpy loads: the tests run in parallel, and the command itself uses one thread.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of some hundred commands would compile the package anew

"""Run many cases of one design in parallel, in a way that can be resumed."""

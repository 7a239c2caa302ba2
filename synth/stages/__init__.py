"""Each folder here is one command, with its function, result, view, plot and own numerics.

A stage uses another only as a user does, through the public API.
"""

"""Decide whether a loop is stable, where its roots lie, and how much error it survives."""

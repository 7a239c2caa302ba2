"""Provide what the figures share. They are drawn without pyplot, so no display is needed."""

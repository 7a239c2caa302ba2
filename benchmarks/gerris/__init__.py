"""An outside check: exported controllers in Gerris, a two-phase flow solver."""

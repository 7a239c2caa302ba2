"""Try a row of paddles in a closed basin, against oblique or short-crested waves from the far wall."""

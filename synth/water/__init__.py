"""Linear water waves, paddles and sensors. Knows nothing of filters."""

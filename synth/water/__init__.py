"""Model water waves, paddles and sensors. Nothing here knows of filters."""

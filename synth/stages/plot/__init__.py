"""Draw a design's sheet, or a sweep's summary."""

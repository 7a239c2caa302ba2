"""Read a sea's spectrum from a plain table, or from the file of a buoy or a wave model."""

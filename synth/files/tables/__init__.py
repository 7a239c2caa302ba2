"""Read tables as instruments and spreadsheets write them, and work out what their columns mean."""

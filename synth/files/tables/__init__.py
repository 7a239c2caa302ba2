"""One reader for tables as instruments and spreadsheets write them, and what their columns mean."""

"""What each stage finds, as typed structures. They are also the JSON Schema of `results`."""

"""Define the controller: its law, its settings, and the languages into which it is written."""

"""The command line: one module a subcommand. Each imports its work only when it runs."""

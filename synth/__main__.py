"""Run the command line, as `python -m synth`."""

from synth.commands.main import main

if __name__ == "__main__":
    main()

"""Run the command line, as `python -m synth`."""

from synth.terminal.main import main

if __name__ == "__main__":
    main()

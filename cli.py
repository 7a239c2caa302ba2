"""Run the synth command from a checkout: python cli.py --help."""

from synth.terminal.main import main

if __name__ == "__main__":
    main()

"""`python -m sprpss` is the same command as `sprpss`."""

from sprpss.cli import main

if __name__ == "__main__":
    main()

"""`python -m benchmarks NAME`."""

from sprpss.cli.process import run_and_exit

if __name__ == "__main__":
    run_and_exit("benchmarks.harness.group", "python -m benchmarks")

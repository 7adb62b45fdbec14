"""What the benchmarks share: resumable runs, checked and timed solves, instances and tables."""

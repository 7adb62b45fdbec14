"""What knows no warehouse. Each file can be read alone.

- Bad input: `errors`, the `limits`, and the checks of single values in `fields`.
- A solve: its `settings`, the `clock` of its time limit, and the `program` that a formulation hands to a backend.
- Running code: `jit` compiles kernels, `signals` keeps Ctrl-C safe, `executors` runs tasks, and `progress` shows them.
- Random numbers: `chance`.
"""

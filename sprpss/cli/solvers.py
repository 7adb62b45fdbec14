"""`sprpss solvers`."""

import click


@click.command()
def command() -> None:
    """List the solvers and what each can run.

    The list has the plug-ins too, and the well-known MIP solvers that Pyomo finds on this machine.
    """
    from sprpss.backends.registry import all_backends, pyomo_backends
    from sprpss.cli.text_table import text_table
    from sprpss.formulations import FORMULATIONS

    rows = []
    for backend in (*all_backends(), *pyomo_backends()):
        runs = [name for name, formulation in FORMULATIONS.items() if set(formulation.forms) & set(backend.forms)]
        rows.append((backend.name, backend.version() or "missing", ", ".join(runs) or "none", backend.summary))
    print(*text_table(["Solver", "Version", "Formulations", "What it is"], rows), sep="\n")
    print("\nauto takes the best solver for the instance. pyomo:NAME takes any other solver that Pyomo finds.\n")
    summaries = [(name, formulation.summary) for name, formulation in FORMULATIONS.items()]
    print(*text_table(["Formulation", "What it is"], summaries), sep="\n")

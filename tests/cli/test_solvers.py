import re
from importlib.metadata import version


def test_each_solver_is_listed_with_its_version_and_formulations(cli):
    status, out, _ = cli("solvers")
    rows = {name: rest for name, *rest in (re.split(r"  +", line) for line in out.splitlines())}
    assert status == 0
    assert rows["native"][:2] == [version("sprpss"), "nf, gtsp"]
    assert rows["highs"][:2] == [version("highspy"), "nf, nf-factored, nf-pruned, gtsp, gs"]
    assert rows["scip"][:2] == [version("pyscipopt"), "nf, nf-factored, nf-pruned, gtsp, gs"]

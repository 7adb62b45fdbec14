"""A formulation's model as an LP or MPS file that any MIP solver reads."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.opt import WriterFactory

from sprpss.backends.declaration import Backend
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.program import Cut, Program
from sprpss.basics.settings import Settings
from sprpss.files.atomic import replacing
from sprpss.files.text import FilePath, checked_path, naming
from sprpss.formulations.linear import weighted
from sprpss.problem.gtsp_instance import GtspInstance
from sprpss.problem.instance import Instance
from sprpss.solving.models import modelled_pair
from sprpss.solving.pairing import find_formulation

# By suffix: how a comment starts, and the options of Pyomo's writer. Not every reader knows OBJSENSE.
_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {"lp": ("\\", {}), "mps": ("*", {"skip_objective_sense": True})}
# Readers take 255 characters, and Pyomo and we add a few.
_LONGEST_NAME = 200


class Exported(NamedTuple):
    formulation: str
    variables: int
    rows: int
    # What a reader should know about the file's lazy rows; empty for a model that has none.
    note: str


def export(
    instance: Instance | GtspInstance,
    path: FilePath,
    solver: str,
    formulation: str | None,
    policy: str,
    settings: Settings,
) -> Exported:
    """Write the model to `path`. A model with lazy rows is solved first, and gets the cuts of that proof."""
    suffix = Path(checked_path(path)).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        with naming(path):
            raise InputError("the name of a model file must end in .lp or .mps")
    comment, options = _FORMATS[suffix]
    with replacing(path) as (draft,):
        if isinstance(instance, GtspInstance):
            name, backend, program = _plain_gtsp(instance, solver, formulation, policy, settings)
        else:
            chosen, backend, _ = modelled_pair(instance, solver, formulation, policy)
            name, program = chosen.name, chosen.build(instance, policy, settings, editable=True).program
        model, note = program.model, _add_cuts(program, backend, settings) if program.separator else ""
        WriterFactory(suffix)(model, str(draft), lambda capability: True, {"labeler": _Labeler(model), **options})
        title = f"The {name} model{'' if policy == 'optimal' else f' under the policy {policy}'}, written by sprpss."
        header = "".join(f"{comment} {line}\n" for line in [title, *note.splitlines()])
        draft.write_bytes(header.encode() + draft.read_bytes())
    return Exported(name, model.nvariables(), model.nconstraints(), " ".join(note.splitlines()))


def _plain_gtsp(
    instance: GtspInstance, solver: str, formulation: str | None, policy: str, settings: Settings
) -> tuple[str, Backend, Program]:
    from sprpss.formulations.gtsp import check_size
    from sprpss.formulations.gtsp.preparing import prepare
    from sprpss.solving.plain_gtsp import backend_for, problem_of

    if policy != "optimal" or find_formulation(formulation or "gtsp").name != "gtsp":
        raise InputError("a GTSP file has only the formulation gtsp, and no policy")
    if len(instance.clusters) == 1:
        raise InputError("the GTSP has a single cluster, so there is no model to build")
    backend = backend_for(solver)
    check_size(len(instance.distances), settings, "nothing else takes a plain GTSP")
    return "gtsp", backend, prepare(problem_of(instance), settings, editable=True).program


def _add_cuts(program: Program, backend: Backend, settings: Settings) -> str:
    """Solve a model with lazy rows, add to it the cuts that the solver was given, and say so."""
    assert program.separator is not None
    cuts: dict[tuple[bytes, bytes, float], Cut] = {}

    def collect(event: str, data: Mapping[str, Any]) -> None:
        for cut in data["cuts"] if event == "round" else ():
            cuts.setdefault((cut.indices.tobytes(), cut.coefficients.tobytes(), cut.lower), cut)

    backend.load()
    if backend.solve(program, replace(settings.restarted(), observer=collect)).status != "optimal":
        raise SolverError(f"{backend.name} stopped before its proof, so the cuts that the model needs are not known")
    model, variables, counts = program.model, program.separator.variables, Counter[str]()
    model.cut = pyo.Constraint(pyo.Any)
    for cut in cuts.values():
        counts[cut.kind] += 1
        row = weighted(cut.coefficients.tolist(), [variables[index] for index in cut.indices.tolist()])
        model.cut[cut.kind, counts[cut.kind]] = row >= float(cut.lower)
    return (
        f"Of its many subtour rows, the file holds the {len(cuts):,} cuts that the proof needed,\n"
        "so its optimum is the true one. Its other solutions, and any after a change, need not be tours."
    )


class _Labeler:
    """A distinct name for each variable and row, in the letters that every reader takes: `cover_M8_bolt`, `once_3`.

    A model's `labels[component][index]` stands in for an index that is a mere number.
    """

    def __init__(self, model: Any) -> None:
        self.labels = getattr(model, "labels", {})
        self.names: dict[int, str] = {}
        self.taken: Counter[str] = Counter()

    def __call__(self, part: Any) -> str:
        if id(part) not in self.names:
            component, index = part.parent_component().local_name, part.index()
            index = self.labels[component][index] if component in self.labels else index
            parts = () if index is None else index if isinstance(index, tuple) else (index,)
            name = _plain("_".join([component, *map(_written, parts)]))
            self.taken[name.lower()] += 1
            # No plain name has two underscores in a row.
            self.names[id(part)] = name if self.taken[name.lower()] == 1 else f"{name}__{self.taken[name.lower()]}"
        return self.names[id(part)]


def _written(part: Any) -> str:
    """A minus sign becomes m, since it would else be lost."""
    return re.sub(r"(^|[( ]|^x)-(?=\d)", r"\1m", f"{part:.15g}" if isinstance(part, int | float) else str(part))


def _plain(text: str) -> str:
    """Accents are dropped, other letters become their code, primes become p, and all the rest becomes underscores."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    spelled = "".join(
        f"u{ord(letter):04x}" if letter.isalnum() and not letter.isascii() else letter for letter in letters
    )
    return re.sub("[^A-Za-z0-9.]+", "_", spelled.replace("'", "p"))[:_LONGEST_NAME].rstrip("_")

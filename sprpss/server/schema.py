"""The types of the API. They check each request, and make its OpenAPI schema."""

from inspect import signature
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.files.json_text import parse_json
from sprpss.files.text import decode, naming
from sprpss.routing.run import route

# The keywords of `route` that name no file, address or program, and take no more of the machine than one worker.
# A new keyword is refused until it is listed here.
SAFE = (
    *("independent", "partial", "compare_policies"),
    *("group_by", "columns", "exclude", "only", "keep", "highest_first", "as_of", "dates_by_day", "skip_unknown"),
    *("encoding", "decimal", "date_format"),
    *("cart_orders", "cart_units", "cart_limit", "wave", "search_time", "seed", "dates_by_wave"),
    *("pickers", "start", "urgent", "split"),
    *("solver", "formulation", "policy", "time_limit", "memory_limit"),
)
# The others, with the reason.
REFUSED = {
    "scheduler": "it names an address",
    "options": "a solver's own options can name files",
    "jobs": "a request gets one process",
    "threads": "a request gets one process",
    "progress": "it writes to the server's terminal",
    "verbose": "it writes to the server's terminal",
}
# Any other solver is a program or a plug-in.
_NARROWED = {"solver": Literal["auto", "native", "highs", "scip"]}
_STRICT = ConfigDict(strict=True, extra="forbid")

Cell = str | int | float | None
Row = dict[str, Cell | bool]


def _options() -> Any:
    parameters = signature(route).parameters
    typed: Any = {name: (_NARROWED.get(name, parameters[name].annotation), parameters[name].default) for name in SAFE}
    return create_model("Options", __config__=_STRICT, __doc__="Keywords of `sprpss.route`.", **typed)


Options = _options()


class Strict(BaseModel):
    model_config = _STRICT


class RouteRequest(Strict):
    layout: dict[str, Any] | None = Field(
        None, description="A layout file's content. Without it, that of `--layout`, or else a draft."
    )
    stock: list[Row] | None = Field(None, description="Without it, the order lines name their own locations.")
    orders: list[Row] = Field(description="The order lines.")
    options: Options | None = None  # type: ignore[valid-type]


class Pick(BaseModel, extra="allow"):
    """A row of the table of picks. The tables and the options decide which further columns it has."""

    order: str
    step: int
    location: str
    sku: str
    quantity: int | float
    cart: int | None = None
    tote: int | None = None
    line: str | None = None


class Tour(BaseModel, extra="allow"):
    """A row of the summary, for an order or a cart."""

    order: str | None
    status: Literal["optimal", "feasible", "partial", "infeasible", "unknown"]
    length: float | None
    baseline: float | None
    saved: float | None
    bound: float | None
    picks: int
    units: int | float
    missing: str | None


class Missing(BaseModel):
    order: str
    sku: str
    quantity: int | float


class Plan(BaseModel, extra="forbid"):
    """The object of `Routes.to_dict()`."""

    version: Literal[1]
    length: float
    baseline: float = Field(description="What the usual practice walks.")
    seconds: float | None = Field(description="The time of all tours, where the layout has times.")
    filled: bool = Field(description="Whether every order has a tour that fills it.")
    tours_proved: bool = Field(description="Whether each tour is proved best for what it picks.")
    proved: bool = Field(description="With carts, whether the division into carts is proved best too.")
    bound: float | None = Field(description="A length that no plan is under, where one is known.")
    bound_seconds: float | None = Field(description="With times, the same for the time.")
    picks: list[Pick]
    summary: list[Tour]
    missing: list[Missing] = Field(description="What the stock lacks.")
    warnings: list[str]
    remaining: list[Row] = Field([], description="The stock that is left. It is there only with `?remaining=true`.")


class Fault(BaseModel):
    message: str
    table: Literal["stock", "orders", "locations"] | None
    row: int | None = Field(description="From 1.")
    field: str | None


class Failure(BaseModel):
    error: Fault


class Health(BaseModel):
    status: Literal["ok"] = "ok"


Model = TypeVar("Model", bound=BaseModel)


def parsed(model: type[Model], body: bytes) -> Model:
    if not body.strip():
        raise InputError("the request is empty")
    with naming("the request"):
        document = parse_json(decode(body, "utf-8").text)
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise _in_our_words(error.errors(include_url=False)[0]) from None


def _in_our_words(fault: Any) -> InputError:
    """Pydantic gives a fault's place as a path of keys, to which it adds the names of the types that it tried."""
    cause = fault["msg"][0].lower() + fault["msg"][1:]
    if fault["type"] not in ("missing", "extra_forbidden"):
        cause += f", found {shown(fault['input'])}"
    match fault["loc"]:
        case ("stock" | "orders" as table, int(at), str(header), *_):
            cause = f"expected a text, a number, true, false or null, found {shown(fault['input'])}"
            return InputError(f"{table}: row {at + 1}, column {shown(header)}: {cause}").at(table, at + 1, header)
        case ("stock" | "orders" as table, int(at), *_):
            return InputError(f"{table}: row {at + 1}: {cause}").at(table, at + 1)
        case ("stock" | "orders" as table,):
            return InputError(f"{table}: {cause}; a table is a list with an object for each row").at(table)
        case ("options", str(keyword), *_):
            if keyword in REFUSED:
                cause = f"a request cannot set this, since {REFUSED[keyword]}"
            elif keyword not in SAFE:
                cause = f"there is no such option; the options are {', '.join(SAFE)}"
            return InputError(f"options: {shown(keyword)}: {cause}").at(field=keyword)
        case (key, *_):
            return InputError(f"the request: {shown(key)}: {cause}")
    return InputError(f"the request: expected an object, found {shown(fault['input'])}")

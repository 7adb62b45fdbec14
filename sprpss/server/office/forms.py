"""What the page sends. These requests are the page's own, and no part of the API."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, Field

from sprpss.files.text import Upload
from sprpss.server.schema import Options, Strict


class File(Strict):
    name: str
    data: Annotated[Base64Bytes, Field(strict=False)]

    def upload(self) -> Upload:
        return Upload(self.name, self.data)


class NewMeasure(Strict):
    name: str
    value: bool | int | float | str | None


class NewColumn(Strict):
    table: Literal["stock", "orders"]
    header: str
    field: str
    before: str


class Exports(Strict):
    stock: File | None = None
    orders: File | None = None
    # The text of its file.
    layout: str | None = None

    def uploads(self) -> tuple[Upload | None, Upload | None]:
        return self.stock.upload() if self.stock else None, self.orders.upload() if self.orders else None


class CheckForm(Exports):
    """With what the user has just changed, if anything."""

    measure: NewMeasure | None = None
    column: NewColumn | None = None
    remedy: str | None = None
    # Whether to draft the floor anew, and the form of the codes if the user gives it.
    draft: bool = False
    pattern: str = ""


class PlanForm(Exports):
    options: Options | None = None

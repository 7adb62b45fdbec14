"""`sprpss check`."""

import click


@click.command("check")
@click.option("--layout", required=True, metavar="LAYOUT", help="The layout file, TOML or JSON.")
@click.option("--stock", metavar="TABLE", help="The stock, as CSV or a workbook.")
@click.option("--orders", metavar="TABLE", help="The order lines, as CSV or a workbook.")
@click.option("-o", "--output", metavar="PAGE", help="Write an HTML page with the floor and all its bins.")
def command(layout: str, stock: str | None, orders: str | None, output: str | None) -> int:
    """Check a layout and its tables: the floor, the columns and all problems.

    It routes nothing. The exit status is 0 if all is well, 1 with warnings, and 2 with errors.
    """
    from sprpss.files.atomic import refuse_overwriting, replacing
    from sprpss.routing.checking.findings import checked
    from sprpss.routing.checking.page import check_page, text_lines
    from sprpss.routing.output.writing import check_name
    from sprpss.routing.tables.formats.sources import file_and_sheet

    if output is not None:
        check_name(output, "the page", (".html",))
    with replacing(*([] if output is None else [output])) as drafts:
        findings = checked(layout, stock, orders)
        own_files = findings.warehouse.files if findings.warehouse else [layout]
        refuse_overwriting([*own_files, file_and_sheet(stock)[0], file_and_sheet(orders)[0]], [output])
        for draft in drafts:
            draft.write_bytes("".join(check_page(findings)).encode())
    print(*text_lines(findings), sep="\n")
    if findings.warehouse:
        print(f"Open {output} to see the floor." if output else "To see the floor, add -o floor.html.")
    return findings.status

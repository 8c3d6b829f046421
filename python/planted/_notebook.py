"""Tables as HTML, for a notebook."""

from collections.abc import Iterable, Mapping
from html import escape


def _cell(tag: str, value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.1f}" if abs(value) >= 1 else f"{value:.3g}"
    else:
        text = "" if value is None else str(value)
    side = "left" if isinstance(value, str) else "right"
    return f'<{tag} style="text-align: {side}">{escape(text)}</{tag}>'


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = "".join(_cell("th", name) for name in header)
    body = "".join(f"<tr>{''.join(_cell('td', value) for value in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def facts(values: Mapping[str, object]) -> str:
    """One row for each name and its value."""
    rows = (f"<tr>{_cell('th', name)}{_cell('td', value)}</tr>" for name, value in values.items())
    return f"<table>{''.join(rows)}</table>"

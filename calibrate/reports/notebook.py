"""A report as HTML, for notebooks."""

from html import escape

from calibrate.reports.document import Report, Table
from calibrate.reports.labelling import labelled


def to_html(report: Report) -> str:
    parts = [f"<h3>{escape(report.title)}</h3>"]
    parts += [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in report.warnings]
    for block in labelled(report).brief:
        if isinstance(block, Table):
            parts.append(_table(block))
        else:
            tag = {"code": "pre", "heading": "h4"}.get(block.style, "p")
            parts.append(f"<{tag}>{escape(block.text)}</{tag}>")
    return "\n".join(parts)


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.columns)
    rows = zip(*map(table.texts, table.columns), strict=True)
    body = "".join(f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>" for row in rows)
    notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in table.notes)
    return f"<h4>{escape(table.title)}</h4><table><tr>{head}</tr>{body}</table>{notes}"

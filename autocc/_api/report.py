"""A Result explained in a few lines, as text or as HTML."""

import html
import math
from collections import Counter
from typing import Any

# A longer list is cut to this, keeping the panels with the largest errors.
MOST_ROWS = 8
MOST_VIEWS = 4
SHOWN_ORDERS = 3

Table = list[list[str]]


def as_text(result: Any) -> str:
    lines = [_headline(result)]
    for title, body in _sections(result):
        if isinstance(body, str):
            lines.append(f"{title}: {body}")
            continue
        widths = [max(map(len, column)) for column in zip(*body, strict=True)]
        lines.append(f"{title}:")
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in body]
    return "\n".join(lines)


def as_html(result: Any) -> str:
    def row(cells: list[str], tag: str) -> str:
        cells = [f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in cells]
        return f"<tr>{''.join(cells)}</tr>"

    parts = [f"<p><strong>{html.escape(_headline(result))}</strong></p>"]
    for title, body in _sections(result):
        if isinstance(body, str):
            parts.append(f"<p>{html.escape(f'{title}: {body}')}</p>")
        else:
            rows = "".join(row(cells, "td" if index else "th") for index, cells in enumerate(body))
            parts.append(f"<table><caption>{html.escape(title)}</caption>{rows}</table>")
    return f"<div>{''.join(parts)}</div>"


def _headline(result: Any) -> str:
    outcome = result.status.name.lower().replace("_", " ")
    number = f"{result.value!r} ± {result.error:.1e}"
    if result._shift is not None:
        number = f"exp({result.value!r}) ± exp({result.error:.1f})"
    return f"{number}  ({outcome}, {result.neval} evaluations)"


def describe_view(result: Any, view: Any) -> str:
    shifted = f"exp(func {'+' if view.shift < 0 else '-'} {abs(view.shift)!r})"
    return f"{'func' if result._shift is None else shifted} {view.caption}".rstrip()


def _view_sections(result: Any) -> list[tuple[str, str | Table]]:
    sections: list[tuple[str, str | Table]] = []
    if not result.success:
        sections.append(("trouble", result.message))
    worst = sorted(result._views, key=lambda view: -view.scale * view.result.error)[:MOST_VIEWS]
    for view in (view for view in result._views if any(view is other for other in worst)):
        sections.append((describe_view(result, view), _headline(view.result)))
        sections += [section for section in _sections(view.result) if section[0] != "trouble"]
    if len(worst) < len(result._views):
        sections.append(("note", f"these are the worst {len(worst)} of {len(result._views)} sides"))
    return sections


def _sections(result: Any) -> list[tuple[str, str | Table]]:
    if result._views:
        return _view_sections(result)
    sections: list[tuple[str, str | Table]] = []
    if not result.success or (result.panels and not result.error):
        sections.append(("note" if result.success else "trouble", result.message))
    if result.singularities:
        rows = [_singularity_row(found) for found in result.singularities[:MOST_ROWS]]
        title = _counted("singularities", len(rows), len(result.singularities), "first")
        sections.append((title, [["x", "exponent", "log factor"], *rows]))
    if result.panels:
        worst = sorted(result.panels, key=lambda panel: -panel.error)[:MOST_ROWS]
        rows = [_panel_row(panel) for panel in sorted(worst, key=lambda p: (p.part == "imag", p.a))]
        title = _counted("panels", len(rows), len(result.panels), "worst")
        sections.append((title, [["range", "method", "d_k", "evaluations", "error"], *rows]))
        if len(rows) < len(result.panels):
            methods = Counter(panel.method for panel in result.panels).most_common()
            sections.append(("all panels", ", ".join(f"{count} {name}" for name, count in methods)))
    if 0 < result.error < math.inf:
        parts = (
            f"{name} {size:.1e}"
            for name, size in result.error_parts.items()
            if size or name != "noise"
        )
        sections.append(("error", ", ".join(parts)))
    return sections


def _counted(title: str, shown: int, total: int, which: str) -> str:
    return title if shown == total else f"{title} (the {which} {shown} of {total})"


def _singularity_row(found: Any) -> list[str]:
    log = {0: "none", 1: "log"}.get(found.log_power, f"log^{found.log_power}")
    # No more digits than the uncertainty supports.
    digits = min(max(math.ceil(-math.log10(found.uncertainty + 1e-15)), 2), 13)
    exponent = round(found.exponent, digits) + 0.0
    return [f"{found.location:.15g}", f"{exponent:.15g} ± {found.uncertainty:.0e}", log]


def _panel_row(panel: Any) -> list[str]:
    orders = [f"{order:.4g}" for order in panel.d_k[:SHOWN_ORDERS]]
    method = panel.method if panel.map == "linear" else f"{panel.method}, {panel.map} map"
    return [
        f"[{panel.a:.8g}, {panel.b:.8g}]" + " imag" * (panel.part == "imag"),
        method,
        ", ".join([*orders, "..."]) if orders else "-",
        str(panel.neval),
        f"{panel.error:.1e}" if panel.method not in ("divergent", "no values") else "-",
    ]

"""What a build found, as one page of HTML with its plots."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from html import escape
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..io.atomic import replacing
from ..io.plots import line_plot
from ..registration.register import Quality
from .expression_space import ExpressionSpace
from .leave_one_out import Trials

_STYLE = "body{font-family:sans-serif;margin:2em}td,th{padding:.2em .7em;text-align:left;border-bottom:1px solid #ddd}"


@dataclass(frozen=True, eq=False)
class Report:
    """trials: None for too few people. qualities: of each registered scan. filled: the cells that were completed."""

    grid: list[list[str]]
    kind: str
    ranks: tuple[int, int]
    person_gram: Array
    space: ExpressionSpace
    trials: Trials | None
    qualities: Mapping[Path, Quality]
    filled: Sequence[str]
    skipped: Sequence[str]

    @property
    def summary(self) -> str:
        made = "registered" if self.qualities else "taken as they are, since they correspond"
        sizes = f"{len(self.person_gram)} people and {len(self.space.columns)} expressions"
        return f"{sizes}, {made}; a {self.kind} model of ranks {self.ranks[0]} and {self.ranks[1]}"

    @property
    def warnings(self) -> list[str]:
        faults = {file: ", ".join(each.faults) for file, each in self.qualities.items() if each.faults}
        flagged = (f"{file}: flagged ({listed})" for file, listed in faults.items())
        kept = [line for line in flagged if not any(line.partition(": ")[0] in other for other in self.skipped)]
        filled = [f"filled in by completion: {'; '.join(self.filled)}"] if self.filled else []
        return [*(f"{line}; it is left out" for line in self.skipped), *kept, *filled]


def report_file(model: Path) -> Path:
    return model.with_name(f"{model.stem}-report.html")


def write_report(report: Report, name: str, path: Path) -> None:
    head = f'<!doctype html><meta charset="utf-8"><title>{escape(name)}</title><style>{_STYLE}</style>'
    with replacing(path) as draft:
        draft.write_text("\n".join([head, f"<h1>{escape(name)}</h1>", *_sections(report)]), "utf-8", "replace")


def _sections(report: Report) -> Iterator[str]:
    yield f"<p>{escape(report.summary)}.</p>"
    yield "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in report.warnings) + "</ul>"
    kept = {"people": _variance_kept(report.person_gram), "expressions": _variance_kept(report.space.gram)}
    yield line_plot("Variance kept", ("components", "per cent"), kept)
    yield line_plot("Expression space", ("component 1", "component 2"), _expression_lines(report.space))
    if trials := report.trials:
        errors = {"people": trials.by_person_rank, "expressions": trials.by_expression_rank}
        lines = {name: np.array(list(each.items())) for name, each in errors.items()}
        yield line_plot("Error with one person left out", ("rank", "millimetres"), lines)
        yield "<h2>The four models, with one person left out (median RMS, mm)</h2>"
        rows = ([kind, *astuple(each), each.joint] for kind, each in trials.by_kind.items())
        yield _table(["model", "approximation", "expression transfer", "person transfer", "joint"], rows)
    yield "<h2>What was found</h2>" + _table(report.grid[0], report.grid[1:])
    if report.qualities:
        worst = sorted(report.qualities.items(), key=lambda item: (not item[1].faults, -item[1].joint))
        rows = ([file, "flagged" * bool(each.faults), *astuple(each)] for file, each in worst)
        names = (field.name.replace("_", " ") for field in fields(Quality))
        yield "<h2>Registration, the worst first</h2>" + _table(["scan", "", *names], rows)


def _variance_kept(gram: Array) -> Array:
    sums = np.cumsum([0, *np.linalg.eigvalsh(gram)[:0:-1].clip(0)])
    return np.column_stack([np.arange(len(sums)), 100 * sums / max(sums[-1], 1e-30)])


def _expression_lines(space: ExpressionSpace) -> dict[str, Array]:
    points = np.pad(np.vstack([space.points, space.apathy]), ((0, 0), (0, 2)))[:, :2] / np.abs(space.points).max()
    emotions = {name: points[each] for name, each in space.emotions.items()}
    return {"apathy": points[-1:], "neutral": points[:1], **emotions}


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (f"{cell:.3g}" if isinstance(cell, float) else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    return "\n".join(["<table>", line("th", header), *(line("td", row) for row in rows), "</table>"])

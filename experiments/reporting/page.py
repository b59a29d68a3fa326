"""A report: its sections, and writing it as one self-contained page with its tables and figures as files."""

import base64
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

from ..running.files import Content
from ..running.folder import Folder
from ..running.pools import parallel_map
from .drawing import Picture, render
from .latex import latex
from .tabular import Table

FEW_PICTURES = 6  # take no longer to draw than workers take to start


@dataclass(frozen=True)
class Statement:
    """It stands out on the page. `tone` is good, bad or unsure."""

    tone: str
    headline: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.headline} {self.detail}".strip()


@dataclass(frozen=True)
class Hyperlink:
    text: str
    path: str


@dataclass(frozen=True)
class DataFile:
    """It is written beside the page, and is not shown on it."""

    name: str
    content: Content


@dataclass(frozen=True)
class Beside:
    """Blocks that stand side by side where the page is wide enough."""

    blocks: Sequence["Block"]


Block = str | Beside | Statement | Table | Picture | Hyperlink | DataFile | Mapping[str, str] | None


@dataclass(frozen=True)
class Report:
    folder: Folder
    title: str
    sections: Mapping[str, Sequence[Block]]
    open_sections: int | None = None  # how many are shown at first. The rest are folded, and not on the terminal

    def blocks(self, kind: type, sections: int | None = None) -> list[Any]:
        found = (block for blocks in list(self.sections.values())[:sections] for block in blocks)
        flat = (each for block in found for each in (block.blocks if isinstance(block, Beside) else [block]))
        return [block for block in flat if isinstance(block, kind)]

    def with_files(self, files: Mapping[str, Content]) -> "Report":
        return replace(self, sections={**self.sections, "Files": [DataFile(*each) for each in files.items()]})

    def print(self) -> None:
        """The main tables and the statements, on the terminal."""
        for table in sorted(self.blocks(Table), key=lambda table: table.name == "focus"):  # the answer comes last
            if table.printed:
                table.print()
        for statement in self.blocks(Statement, self.open_sections):
            print(statement)
        print(f"Report: {self.folder.path / 'report.html'}")


def publish(reports: Sequence[Report], jobs: int) -> None:
    """Write all the reports, or none if a write fails. A picture that stands in several is drawn once."""
    pictures = {id(picture): picture for report in reports for picture in report.blocks(Picture)}
    drawn = parallel_map(render, pictures.values(), jobs if len(pictures) > FEW_PICTURES else 1)
    images = dict(zip(pictures, drawn, strict=True))
    with ExitStack() as written:
        for report in reports:
            files = {each.name: each.content for each in report.blocks(DataFile)}
            for table in report.blocks(Table):
                files |= {f"tables/{name}": content for name, content in table_files(table).items()}
            for picture in report.blocks(Picture):
                files |= {f"figures/{picture.name}.{kind}": image for kind, image in images[id(picture)].items()}
            written.enter_context(report.folder.replacing_outputs(files | {"report.html": _page(report, images)}))


def table_files(table: Table) -> dict[str, str]:
    forms = {"csv": table.csv(), "md": table.filled().markdown(), "tex": latex(table)}
    return {f"{table.name}.{suffix}": text for suffix, text in forms.items()}


def provenance(manifest: Mapping[str, Any]) -> dict[str, str]:
    machine = manifest["machine"]
    return {
        "Started": manifest["started"],
        **({"Seed": str(manifest["seed"])} if "seed" in manifest else {}),
        "Software": ", ".join(f"{name} {version}" for name, version in manifest["versions"].items()),
        "Machine": f"{machine['system']}, {machine['processor']}, {machine['cores']} cores",
    }


def _page(report: Report, images: Mapping[int, Mapping[str, bytes]]) -> str:
    sections = {
        name: [b for b in blocks if not isinstance(b, DataFile | None)] for name, blocks in report.sections.items()
    }
    filled = [(name, blocks) for name, blocks in sections.items() if blocks]
    parts, is_folding = [], report.open_sections is not None
    for k, (name, blocks) in enumerate(filled):
        html = "\n".join(block_html(block, images) for block in blocks)
        if not is_folding:
            parts.append(f"<section id=s{k}><h2>{escape(name)}</h2>\n{html}</section>")
        elif name in list(sections)[: report.open_sections]:
            parts.append(f"<section>{html}</section>")
        else:
            parts.append(f"<details><summary>{escape(name)}</summary>\n{html}</details>")
    links = "" if is_folding else " ".join(f"<a href='#s{k}'>{escape(name)}</a>" for k, (name, _) in enumerate(filled))
    body = "\n".join(parts)
    css = Path(__file__).with_name("report.css").read_text("utf-8")
    return (
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>"
        "<meta name=viewport content='width=device-width, initial-scale=1'>"
        f"<title>{escape(report.title)}</title><style>{css}</style></head>\n"
        f"<body><main><h1>{escape(report.title)}</h1><nav>{links}</nav>\n{body}</main></body></html>\n"
    )


def opening_html(blocks: Sequence[Block]) -> str:
    """For a notebook."""
    pictures = Report(Folder(Path()), "", {"": blocks}).blocks(Picture)
    images = {id(picture): render(picture) for picture in pictures}
    return "\n".join(block_html(block, images) for block in blocks if block)


def block_html(block: Block, images: Mapping[int, Mapping[str, bytes]]) -> str:
    match block:
        case Statement():
            return f"<p class='finding {block.tone}'><b>{escape(block.headline)}</b> {escape(block.detail)}</p>"
        case Beside():
            return f"<div class=beside>{''.join(block_html(each, images) for each in block.blocks)}</div>"
        case Table():
            return block.html()
        case Picture():
            png, caption = images[id(block)]["png"], escape(block.caption)
            width = int.from_bytes(png[16:20]) * 5 // 8  # the PNG's header has its width in pixels
            image = f'<img alt="{caption}" width={width} src="data:image/png;base64,{base64.b64encode(png).decode()}">'
            return f"<figure><figcaption>{caption}</figcaption>{image}</figure>"
        case Hyperlink():
            return f'<p><a href="{escape(block.path)}">{escape(block.text)}</a></p>'
        case Mapping():
            return "<dl>" + "".join(f"<dt>{escape(k)}</dt><dd>{escape(v)}</dd>" for k, v in block.items()) + "</dl>"
    return f"<p>{escape(str(block))}</p>"

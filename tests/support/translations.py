"""What needs a translation, and what `fa.toml` lacks or holds in vain.

    python -m tests.support.translations panel      # or panel.gmm, core, reports

prints the missing lines, ready to fill in, under the file where each belongs. It also runs the
models' examples, to find text and coded values that only a result shows; `--quick` leaves that out.
"""

import ast
import json
import re
import string
import sys
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

from schemas.messages import Message
from services.models import catalogue
from services.models.core.contract import response_vocabulary, vocabulary
from services.reports import words
from services.reports.translations import OWN_FOLDER, translations
from services.results.telling import translation_folders

MODELS = Path(catalogue.__file__).parent
ROOT = MODELS.parents[1]
CORE = MODELS / "core"
FAMILIES = sorted({entry.parents[1].name for entry in MODELS.glob("*/*/entry.py")} - {"core"})

_FIGURES = {"Estimates", "Lines", "Bars", "Scatter", "HeatMap", "Network", "Map", "TableInfo"}
_WORDED = dict.fromkeys(_FIGURES, ("title", "x_label", "y_label")) | {"Markers": ("label",)}


@cache
def _nodes(file):
    return list(ast.walk(ast.parse(file.read_text())))


def _calls(file, names):
    for node in _nodes(file):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if name in names:
                yield name, node


def _literals(node):
    """The texts that an expression may be, if all are literals."""
    if isinstance(node, ast.IfExp):
        either = _literals(node.body), _literals(node.orelse)
        return [*either[0], *either[1]] if all(either) else []
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _has_words(template):
    """Whether a template has anything to translate, as "{part}{detail}" has not."""
    return re.search(r"[A-Za-z,;]", re.sub(r"\{[^{}]*\}", "", template)) is not None


def texts_in(file):
    """The templates of a file's messages, and the titles and labels of its figures."""
    for name, call in _calls(file, {"Message", "translate", *_WORDED}):
        if name in _WORDED:
            given = [k.value for k in call.keywords if k.arg in _WORDED[name]]
        else:
            given = call.args[:1]
        yield from (text for node in given for text in _literals(node) if _has_words(text))


def texts_of(model):
    """What a report shows of a model's entry."""
    yield from (model.title, model.description, *model.conventions)
    yield from (table.title for table in model.tables.values())
    for figure in model.figures:
        yield from filter(None, (figure.title, figure.x_label, figure.y_label))
        yield from (markers.label for markers in getattr(figure, "markers", ()))
    if model.report:
        yield from (*model.report.layout.words.values(), *sorted(model.report.layout.own_labels))
        yield from (main.title for main in model.report.layout.main_tables if main.title)


def faults_in(file):
    """Messages whose template is no literal, and warnings that are plainly no messages."""
    assigned = defaultdict(list)
    for node in _nodes(file):
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            assigned[node.targets[0].id].append(node)
    for name, call in _calls(file, {"Message", "warn"}):
        where = f"{file.relative_to(ROOT)}:{call.lineno}"
        if name == "Message" and not (call.args and _literals(call.args[0])):
            yield f"{where}: the template of a Message must be a literal"
        elif name == "warn" and len(call.args) > 1:
            detail = call.args[1]
            if isinstance(detail, ast.Name):
                earlier = [n for n in assigned[detail.id] if 0 < call.lineno - n.lineno < 15]
                detail = earlier[-1].value if earlier else detail
            if isinstance(detail, ast.Constant | ast.JoinedStr | ast.BinOp):
                yield f"{where}: a warning must be a Message"


def models_of(family):
    names = (f"{family}.{entry.parent.name}" for entry in (MODELS / family).glob("*/entry.py"))
    return [catalogue.find_model(name) for name in sorted(names)]


def files_of(part):
    """The source of `reports`, `core`, a model, or what a family's models share."""
    if part == "reports":
        inner = (MODELS, ROOT / "services/ingest")
        files = [
            f
            for top in ("services", "schemas", "api", "baravard")
            for f in (ROOT / top).rglob("*.py")
        ]
        return sorted(f for f in files if not any(map(f.is_relative_to, inner)))
    folder = folder_of(part)
    models = [entry.parent for entry in folder.glob("*/entry.py")] if part in FAMILIES else []
    return sorted(f for f in folder.rglob("*.py") if not any(map(f.is_relative_to, models)))


def folder_of(part):
    return OWN_FOLDER if part == "reports" else MODELS.joinpath(*part.split("."))


def needed(part):
    """The English texts of a part."""
    found = [text for file in files_of(part) for text in texts_in(file)]
    if part == "reports":
        found += [*words.WORDS.values(), *texts_of(catalogue.find_model("pipeline"))]
    elif part == "core":
        found += [table.title for table in response_vocabulary.TABLES.values()]
        found += [table.title for table in vocabulary.DROPPED.values()]
    elif "." in part:
        found += texts_of(catalogue.find_model(part))
    return list(dict.fromkeys(found))


def persian_for(part):
    if "." in part:
        return translations("fa", translation_folders(part))
    return translations("fa", [] if part == "reports" else [folder_of(part), CORE])


def missing(part):
    persian = persian_for(part)
    return [text for text in needed(part) if not persian.get(text)]


def unworded(model):
    """The summary keys and columns that a reader would see under their machine names."""
    known = words.WORDS | dict(model.report.layout.words if model.report else {})
    names = [("summary", name) for name in model.summary]
    names += [(t, name) for t, info in model.tables.items() for name in (*info.keys, *info.columns)]
    lacking = (n for t, n in names if n not in known and f"{t}.{n}" not in known)
    return [name for name in dict.fromkeys(lacking) if name != "geometry"]


def lines_beneath(top):
    """Each file, English text and translation under `reports`, `core` or a family."""
    for file in sorted(folder_of(top).rglob("fa.toml")):
        for english, persian in tomllib.loads(file.read_text()).items():
            yield file.relative_to(ROOT), english, persian


def unused(top):
    """Lines whose English is nowhere in the code."""
    parts = [top, *(model.name for model in models_of(top))] if top in FAMILIES else [top]
    used = {text for part in parts for text in needed(part)}
    nodes = (node for part in parts for file in files_of(part) for node in _nodes(file))
    used |= {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    return [f"{file}: {english}" for file, english, _ in lines_beneath(top) if english not in used]


def mismatched(top):
    """Lines whose two sides have different parameters."""
    return [
        f"{file}: {english}"
        for file, english, persian in lines_beneath(top)
        if persian and _parameters(english) != _parameters(persian)
    ]


def _parameters(text):
    try:
        return {(name, form) for _, name, form, _ in string.Formatter().parse(text) if name}
    except ValueError:
        return None


def untranslatable(model, result):
    """The text in a `ModelResult` that a Persian page would show in English."""
    layout, persian = model.report.layout if model.report else None, persian_for(model.name)
    texts = [warning.detail for warning in result.warnings]
    for table, columns in result.columns.items():
        for column, cells in columns.items():
            if {column, f"{table}.{column}"} & set(
                layout.sentences if layout else ["null_hypothesis"]
            ):
                texts += [cell for cell in cells if isinstance(cell, str)]
    plain = (text for text in texts if not isinstance(text, Message))
    return [text for text in dict.fromkeys(plain) if text and not persian.get(text)]


def _from_example(model):
    """Print the coded values that lack words, and give the text that lacks a translation."""
    from services.results.telling import voice_of
    from tests.support.reports import example_result, source_from

    ran = example_result(model.name)
    source = source_from(ran)
    voice = voice_of(source.head)
    tables = source.tables | {"summary": [source.head.summary]}
    bare = {
        cell: None
        for table, rows in tables.items()
        for row in rows
        for column, cell in row.items()
        if isinstance(cell, str) and voice.is_coded(table, column)
        if not voice.words_for(cell, table)
    }
    if bare:
        print(f"# {model.name}: coded values without words: {', '.join(bare)}")
    warned = [warning.detail for warning in ran.result.warnings]
    found = untranslatable(model, ran.result)
    for text in set(found) & set(warned):
        print(f"# {model.name}: a warning that is no Message: {text}")
    return [text for text in found if text not in warned]


def main(name, *flags):
    top = name.partition(".")[0]
    models = [m for m in models_of(top) if name in (top, m.name)] if top in FAMILIES else []
    parts = [*([top] if name == top else []), *(model.name for model in models)]
    wanted = defaultdict(list)
    for part in parts:
        for text in missing(part):
            wanted[text].append(part)
        for file in files_of(part):
            print(*(f"# {fault}\n" for fault in faults_in(file)), sep="", end="")
    for model in models:
        if names := unworded(model):
            print(f"# {model.name}: names without words: {', '.join(names)}")
        for text in [] if "--quick" in flags else _from_example(model):
            wanted[text].append(model.name)
    by_file = defaultdict(list)
    for text, users in wanted.items():
        by_file[folder_of(users[0] if len(set(users)) == 1 else top)].append(text)
    for folder, texts in sorted(by_file.items()):
        print(f"\n# {folder.relative_to(ROOT)}/fa.toml")
        print(*(f'{json.dumps(text, ensure_ascii=False)} = ""' for text in texts), sep="\n")
    for what, lines in (("unused", unused(top)), ("parameters differ", mismatched(top))):
        print(*(f"# {what}: {line}\n" for line in lines), sep="", end="")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The OpenAPI description, derived from the catalogue. `make openapi` writes it to openapi/openapi.json."""

import json
import re
from functools import cache
from typing import Any

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from app.catalogue import ENTRIES, Entry
from app.documents import Document
from app.errors import ProblemDetails
from app.http.health import Health
from app.http.problems import ProblemList
from app.operations.batch import Batch, BatchItem, BatchResult
from app.operations.sensitivity import Sensitivity, SensitivityResult
from maintopt import __version__

_ABOUT = (
    "What to maintain, and when. Post a problem or a failure history and get the best decision and its cost. "
    'Values under `policy` are held fixed; those left out are optimised. `"never"` stands for an infinite '
    "age, period or limit. Times and money are in your own units."
)
_TEXT = {"schema": {"type": "string"}}
_BYTES = {"type": "string", "format": "binary"}


class _Schemas(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def normalize_name(self, name: str) -> str:
        # Client generators turn these into class names.
        return re.sub(r"[^A-Za-z0-9]", "", name)


def _content(model: type[BaseModel], media_type: str = "application/json") -> Document:
    """A model stands for its schema until `description` replaces it with a reference."""
    return {media_type: {"schema": model}}


def operation(name: str, tag: str, summary: str, answer: Document, **more: Any) -> Document:
    """An OpenAPI operation that answers 200 with this content, and any error as problem details."""
    error = {"description": "An error", "content": _content(ProblemDetails, "application/problem+json")}
    responses = {"200": {"description": "The answer", "content": answer}, "4XX": error, "5XX": error}
    responses |= more.pop("responses", {})
    return {"operationId": name, "tags": [tag], "summary": summary, "responses": responses} | more


def _file_input(entry: Entry) -> tuple[list[Document], Document]:
    """The query parameters and the body types of a problem's files."""
    if entry.reader is None:
        return [], {}
    schema = entry.reader.options.model_json_schema(schema_generator=_Schemas)
    parameters = []
    for name, field in schema["properties"].items():
        forms = [form for form in field.get("anyOf", [field]) if form.get("type") != "null"]
        forms = [{key: value for key, value in form.items() if key != "description"} for form in forms]
        value = forms[0] if len(forms) == 1 else {"anyOf": forms}
        parameters.append({"name": name, "in": "query", "description": field["description"], "schema": value})
    form = {"type": "object", "properties": {"file": _BYTES}, "required": ["file"]}
    content = {media: {"schema": _BYTES} for media in entry.reader.media_types}
    return parameters, content | {"multipart/form-data": {"schema": form}}


def _named(entry: Entry, suffix: str, base: Any) -> type[BaseModel]:
    name = entry.name.title().replace("-", "") + suffix
    model: type[BaseModel] = create_model(name, __base__=base, __doc__=base.__base__.__doc__)
    return model


def _problem_paths(entry: Entry) -> Document:
    name, route, problem = entry.name.replace("-", "_"), f"/v1/{entry.name}", entry.problem
    spec, result = problem.spec, problem.result
    example = json.loads(entry.example())
    parameters, files = _file_input(entry)

    def post(verb: str, summary: str, body: Document, answer: type[BaseModel], **more: Any) -> Document:
        content = _content(answer) | {"text/csv": _TEXT, "text/html": _TEXT}
        more["requestBody"] = {"required": True, "content": body}
        return {"post": operation(f"{verb}_{name}", entry.name, summary, content, **more)}

    def body(model: type[BaseModel], sample: Document) -> Document:
        return {"application/json": {"schema": model, "example": sample}}

    batch = _named(entry, "Batch", Batch[BatchItem[spec]])  # type: ignore[valid-type]
    study = _named(entry, "Sensitivity", Sensitivity[spec])  # type: ignore[valid-type]
    paths = {
        route: post("solve", problem.question, body(spec, example) | files, result, parameters=parameters),
        f"{route}/batch": post(
            "batch",
            "Solve many; one bad item fails alone",
            body(batch, {"items": [{"id": "first", "problem": example}]}),
            _named(entry, "BatchResult", BatchResult[result]),  # type: ignore[valid-type]
        ),
        f"{route}/sensitivity": post(
            "sensitivity",
            "Solve for each combination of varied inputs",
            body(study, {"problem": example, "vary": {"/seed": [1]}}),
            _named(entry, "SensitivityResult", SensitivityResult[result]),  # type: ignore[valid-type]
        ),
        f"{route}/example": {
            "get": operation(f"example_{name}", entry.name, "A request to start from", _content(spec))
        },
    }
    if entry.import_format:
        paths[f"/v1/imports/{entry.import_format}"] = {
            "post": operation(
                f"import_{entry.import_format.replace('-', '_')}",
                entry.name,
                "Turn a file into request JSON",
                _content(spec),
                parameters=parameters,
                requestBody={"required": True, "content": files},
            )
        }
    return paths


def _service_paths() -> Document:
    return {
        "/health": {"get": operation("health", "service", "Whether the process is alive", _content(Health))},
        "/v1/problems": {"get": operation("list_problems", "service", "The problems", _content(ProblemList))},
    }


def _with_references(paths: Document) -> tuple[Document, Document]:
    """The paths with each model replaced by a reference, and the schemas that those lead to."""
    models: dict[type[BaseModel], None] = {}
    json.dumps(paths, default=lambda model: models.setdefault(model))
    references, schemas = models_json_schema(
        [(model, "validation") for model in models],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Schemas,
    )
    return json.loads(json.dumps(paths, default=lambda m: references[m, "validation"])), schemas["$defs"]


@cache
def description() -> Document:
    paths = _service_paths()
    for entry in ENTRIES:
        paths |= _problem_paths(entry)
    paths, schemas = _with_references(paths)
    return {
        "openapi": "3.1.0",
        "info": {"title": "maintopt", "version": __version__, "description": _ABOUT},
        "tags": [{"name": entry.name, "description": entry.problem.question} for entry in ENTRIES],
        "paths": paths,
        "components": {"schemas": schemas},
    }


if __name__ == "__main__":
    print(json.dumps(description(), indent=1))

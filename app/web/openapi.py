"""The OpenAPI description, corrected where FastAPI's own differs from the JSON that the routes give."""

import json
from typing import Any


def corrected(description: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = _without_type_parameters(description)
    _describe_flat_terms(found)
    return found


def _without_type_parameters(description: Any) -> Any:
    """Return the OpenAPI description with one schema for each answer class.

    pydantic gives a generic class two schemas, such as `Contract` and `Contract[Text]`, and this merges them.
    """
    return json.loads(json.dumps(description).replace("__Text_", ""))


def _describe_flat_terms(description: dict[str, Any]) -> None:
    """Edit the OpenAPI description in place, to match how our JSON flattens two nested fields.

    The terms of a recorded fact, and the fields of a series' deliverable, are written beside the other fields.
    """
    schemas = description["components"]["schemas"]
    entry, deliverable = schemas["SeriesEntry"], schemas.pop("Deliverable")
    del entry["properties"]["deliverable"]
    entry["required"] = [name for name in (*entry["required"], *deliverable["properties"]) if name != "deliverable"]
    entry["properties"] |= deliverable["properties"] | {
        "from_symbol": {"type": "string", "description": "Only in an `adjusted` event."},
        "equity_adjustment": deliverable["properties"]["cash"]
        | {"title": "Equity Adjustment", "description": "Only in an `adjusted` event."},
    }
    logged_event = schemas["LoggedEvent"]
    del logged_event["properties"]["terms"]
    logged_event["required"].remove("terms")
    logged_event["additionalProperties"] = True

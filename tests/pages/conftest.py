"""Call Dash callbacks directly, with no browser and no server."""

from contextvars import copy_context
from functools import cache
from types import SimpleNamespace

import pytest
from dash._callback_context import context_value
from dash._utils import AttributeDict, stringify_id
from dash.development.base_component import Component

from app import create_app


@pytest.fixture
def dashboard():
    with _app().server.test_request_context():
        yield _app()


_app = cache(create_app)  # a process can make only one, as Dash registers its pages globally


@pytest.fixture
def call(dashboard):
    """Call a callback as set off by the component `by`. Returns its `result`, and the `props` that it set, by id."""

    def call_back(function, *arguments, by=None, **named):
        triggered = [{"prop_id": f"{stringify_id(by)}.n_clicks", "value": 1}] if by else []
        state = AttributeDict(triggered_inputs=triggered, updated_props={})

        def run():
            context_value.set(state)
            return function(*arguments, **named)

        result = copy_context().run(run)
        return SimpleNamespace(result=result, props=state.updated_props)

    return call_back


def components_in(tree):
    """Yield all the components of a layout."""
    if isinstance(tree, list | tuple):
        for child in tree:
            yield from components_in(child)
    elif isinstance(tree, Component):
        yield tree
        yield from components_in(getattr(tree, "children", None))


def text_of(tree):
    if isinstance(tree, list | tuple):
        return " ".join(filter(None, map(text_of, tree)))
    return text_of(getattr(tree, "children", None)) if isinstance(tree, Component) else str(tree or "")

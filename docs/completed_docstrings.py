"""An extension for the Python reference. Griffe reads the source, where `@public` has not yet completed a docstring."""

import inspect

import griffe


class CompletedDocstrings(griffe.Extension):
    def on_function_instance(self, *, func, **context):
        if any(decorator.callable_path == "recapture.analyses.public.public" for decorator in func.decorators):
            func.docstring.value = inspect.getdoc(griffe.dynamic_import(func.path))

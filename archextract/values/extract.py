"""Reduces a syntax tree to its value facts."""

import ast

from archextract.facts import Outline
from archextract.values.facts import ValueFacts


def extract_values(tree: ast.Module, outline: Outline) -> ValueFacts:
    imports = []
    for node in tree.body:
        if isinstance(node, ast.Import):
            imports += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imports.append((node.level, node.module or ""))
    return ValueFacts(tuple(imports))

"""Imports the very yt-dlp that a program would run."""
from __future__ import annotations

import ast
import importlib
import os
import re
import sys
import zipfile
from typing import Any

# A launcher only finds yt-dlp. A script that does any of this changes how it runs.
WRAPPING = re.compile(r'environ|putenv|subprocess|os\.(?:exec|system|spawn)|argv(?!\[0\])|open\(|print\(|\.write\(')


def import_ytdlp(program: str) -> Any:
    """Exits with the reason when the program is not a plain launcher or a zip of yt-dlp."""
    sys.argv = [program]
    if zipfile.is_zipfile(program):
        sys.path.insert(0, program)
        return importlib.import_module('yt_dlp')

    with open(program, encoding='utf-8') as file:
        source = file.read()
    remover = MainCallRemover()
    tree = ast.fix_missing_locations(remover.visit(ast.parse(source)))
    if remover.removed != 1 or WRAPPING.search(source):
        sys.exit(f'{program} wraps yt-dlp instead of only starting it')
    sys.path.insert(0, os.path.dirname(os.path.realpath(program)))
    exec(compile(tree, program, 'exec'), {'__name__': '__main__', '__file__': program, '__package__': None})
    if 'yt_dlp' not in sys.modules:
        sys.exit(f'{program} does not import yt_dlp')
    return sys.modules['yt_dlp']


class MainCallRemover(ast.NodeTransformer):
    """Leaves a launcher's imports and path changes, and takes out its call of main()."""

    removed = 0

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        if not any(is_main_call(child) for child in ast.walk(node)):
            return node
        self.removed += 1
        return ast.Pass()


def is_main_call(node: ast.AST) -> bool:
    if not isinstance(node, ast.Call) or node.args or node.keywords:
        return False
    return getattr(node.func, 'id', None) == 'main' or getattr(node.func, 'attr', None) == 'main'

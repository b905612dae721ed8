import ast
import subprocess
import sys
from pathlib import Path

import dextremes

# The way that data flow. A module may import only from those before it.
FLOW = """checks datasets files tally models distributions likelihood solver maximum constrained resampling
profile intervals fitting comparison goodness thresholds plots widgets book __init__""".split()  # noqa: SIM905


def test_imports_point_backwards_along_the_flow():
    root = Path(dextremes.__file__).parent
    for path in root.rglob("*.py"):
        parts = path.relative_to(root).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module.split(".")[0]] if node.module else [x.name for x in node.names]:
                    assert FLOW.index(name) < FLOW.index(parts[0]), f"{path.name} imports {name}"


def test_importing_and_fitting_load_no_plotting_library():
    code = (
        "import sys, dextremes as dx; dx.fit(dx.datasets.french_word_lengths(), 15);"
        "print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

"""The manual as a site: `sphinx-build -W docs site`.

The pages stay plain Markdown. The front page, the navigation and the API reference are added here.
"""

import inspect
import re
from importlib.metadata import distribution
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

import scm

DOCS = Path(__file__).parent
# A page that is not named here goes under "More"; a name without a page is skipped.
SECTIONS = {
    "Start": ["tutorial", "validation"],
    "Run a case": [
        *("cases", "inputs", "era5", "tower_files", "warnings", "figures", "sweep"),
        *("guides/tonight", "guides/inflow"),
    ],
    "Compare closures": [
        *("compare", "nights", "plugins", "calibrate"),
        *("guides/closure", "guides/real_site", "guides/own_les"),
    ],
    "Diagnose σw and σθ": ["diagnosis", "turbulence", "guides/tower", "guides/dispersion"],
    "The physics": [
        "equations",
        "closures",
        "clouds",
        "radiation",
        "land",
        "similarity",
        "gallery",
    ],
    "Reference": ["keys", "output", "python", "api", "performance", "upgrading", "references"],
    "Changing the model": ["architecture", "numerics", "unified_edmf", "unified"],
}
WITH_METHODS = ("Case", "Family")  # those of other classes are private

project, release = "ktheory-scm", scm.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
source_suffix = {".md": "markdown", ".rst": "restructuredtext"}
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False
myst_heading_anchors = 4
smartquotes = False  # it would turn --flag into a dash
suppress_warnings = ["misc.highlighting_failure"]
default_role = "code"  # docstrings quote names as Markdown does
napoleon_use_ivar = True
napoleon_use_rtype = False  # it would cut a sentence in two at its colon
autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = True
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", f"{project} {release}"
html_show_copyright = html_copy_source = False
html_math_renderer = "mathml"
_FONT = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
html_static_path, html_css_files = ["site", str(_FONT)], ["manual.css"]
_AS_TEX_SETS_IT = {
    r"<mo[^>]*>(/|&#x0002F;|\||&#x0007C;)</mo>": (
        r'<mo lspace="0" rspace="0" stretchy="false">\1</mo>'
    ),
    r"((?:&#x0003D;|&#x00028;)</mo>)<mo>&#x02212;": r'\1<mo form="prefix">&#x02212;',
    r"<mo>&#x0002A;</mo>": '<mo lspace="0" rspace="0">&#x2217;</mo>',
    r"<mi>ln</mi>(?=<mi|<mfrac)": '<mi>ln</mi><mspace width="0.167em" />',
    r'<mo accent="true">&#x02015;': '<mo class="overline">',  # manual.css draws it
}


def front_page(pages):
    sections = SECTIONS | {"More": sorted(pages.difference(["index"], *SECTIONS.values()))}
    parts = [(DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")]
    for title, names in sections.items():
        if present := "\n".join(name for name in names if name in pages):
            parts.append(f"```{{toctree}}\n:hidden:\n:caption: {title}\n{present}\n```")
    return "\n\n".join(parts)


def api_reference():
    """The docstring of each public name."""
    public = {name: getattr(scm, name) for name in scm.__all__ if name != "__version__"}
    modules = {"scm": {k: v for k, v in public.items() if not inspect.ismodule(v)}}
    modules |= {
        f"scm.{name}": {member: getattr(module, member) for member in module.__all__}
        for name, module in public.items()
        if inspect.ismodule(module)
    }
    parts = []
    for module, members in modules.items():
        parts += [f"{module}\n{'-' * len(module)}", f".. automodule:: {module}"]
        for name, value in sorted(members.items(), key=lambda item: inspect.isclass(item[1])):
            if inspect.isclass(value):
                parts.append(f".. autoclass:: {name}" + "\n   :members:" * (name in WITH_METHODS))
            elif inspect.isfunction(value):
                parts.append(f".. autofunction:: {name}")
    return "\n\n".join(parts)


def _listing(link):
    include = f"```{{literalinclude}} {link[2]}\n```"
    return f"<details><summary>{link[1]}</summary>\n\n{include}\n\n</details>"


def _complete(app, page, source):
    if page == "index":
        source[0] = front_page(app.env.found_docs)
    elif page == "api":
        source[0] += f"\n{api_reference()}\n"
    else:
        text = source[0].replace("../README.md", "index.md")
        source[0] = re.sub(r"^\[([^]]+)\]\((gallery/\w+\.py)\)$", _listing, text, flags=re.M)


def _as_plain_text(app, what, name, member, options, lines):
    """Docstrings write |x| for a modulus, and fence their examples as Markdown does."""
    fenced = False
    for number, line in enumerate(lines):
        if line.lstrip().startswith("```"):
            fenced = not fenced
            lines[number] = line.partition("`")[0] + "::\n" if fenced else ""
        elif fenced or ">>>" in line or line.lstrip().startswith("..."):
            lines[number] = "    " * fenced + line
        else:
            lines[number] = re.sub(r"`[^`]*`|(\|)", lambda m: r"\|" if m[1] else m[0], line)
    lines[:] = "\n".join(lines).split("\n")


def _is_machinery(app, what, name, member, skip, options):
    """Of pydantic, or of a named tuple."""
    alias = str(member.__doc__).startswith("Alias for field")
    return skip or alias or name.startswith("model_") or None


def _typeset(writer, node):
    """As MathML, which browsers show without a script or a network."""
    latex = node.astext()
    mathml = convert(latex, display="block" if isinstance(node, nodes.math_block) else "inline")
    if unknown := re.search(r">(\\[a-zA-Z]+)<", mathml):
        logging.getLogger("manual").warning("cannot typeset %s", unknown[1], location=node)
    if 'linebreak="newline"' in mathml:  # browsers would run the lines together
        logging.getLogger("manual").warning("give each line its own block", location=node)
    for pattern, mended in _AS_TEX_SETS_IT.items():
        mathml = re.sub(pattern, mended, mathml)
    writer.body.append(mathml)
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", _complete)
    app.connect("env-get-outdated", lambda *_: ["index", "api"])
    app.connect("autodoc-process-docstring", _as_plain_text, priority=400)
    app.connect("autodoc-skip-member", _is_machinery)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))

"""How Sphinx builds the site. `make docs` runs it."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "sprpss"
release = metadata.version("sprpss")
project_copyright = "The sprpss authors"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx_click", "sphinx_copybutton", "mathml", "links", "rows"]
exclude_patterns = ["_build", "**/.ipynb_checkpoints", "jupyter_execute"]

# Smart quotes would turn the -- of an option into a dash.
smartquotes = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# The tests run the notebooks, and compare what they print with what they show.
nb_execution_mode = "off"

# In a docstring, `name` is code, as it is in Markdown.
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"

html_theme = "furo"
html_title = "sprpss"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False

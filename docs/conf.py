"""Sphinx's settings. `python3 run.py docs` builds the site."""

import specre_widgets

project = "specre-widgets"
release = specre_widgets.__version__

# The sources are the whole checkout, so that a link to a notebook works there as on the site.
root_doc = "docs/index"
include_patterns = ["docs/*.md", "docs/*/*.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build", "specre-notebooks", "specre_widgets", "tests"]

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "docs.tools.extension",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only, so that a quoted option can be copied into code
nb_execution_mode = "off"
nb_mime_priority_overrides = [("html", "image/png", 0)]  # an explorer's still picture

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_context = {"default_mode": "light"}
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page opened from a disk may not fetch the others
html_static_path = ["tools/site.css"]
html_css_files = ["site.css"]
html_sidebars = {f"docs/{page}": [] for page in ("index", "glossary", "alternatives")}
html_theme_options = {
    "header_links_before_dropdown": 6,
    "navbar_align": "left",
    "secondary_sidebar_items": {"docs/reference/*": ["page-toc"], "docs/internals/*": ["page-toc"]},
    "show_toc_level": 2,
}

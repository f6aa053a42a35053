"""Sphinx's settings. The pages and their order are listed in docs/index.md."""

from importlib import metadata, resources

project = "Skyslot"
release = metadata.version("skyslot")

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "skyslot.docs.website.api",
    "skyslot.docs.website.equations",
    "skyslot.docs.website.navigation",
    "skyslot.docs.website.notebooks",
    "skyslot.docs.website.search",
]
source_suffix = {".md": "markdown", ".ipynb": "markdown"}
exclude_patterns = ["website", "**/.ipynb_checkpoints"]

# Markdown as GitHub reads it.
myst_enable_extensions = ["alert", "dollarmath"]
myst_dmath_allow_space = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes alone, which the lists of arguments need
highlight_language = "text"

# Docstrings.
default_role = "code"
add_module_names = False
autodoc_typehints = "none"  # the docstrings give shapes and units, which say more
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "Skyslot manual"
html_logo = html_favicon = str(resources.files("skyslot.resources") / "icons" / "skyslot.svg")
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_use_index = False
html_domain_indices = False
html_show_copyright = False
html_theme_options = {
    "top_of_page_buttons": [],
    "light_css_variables": {
        "color-brand-primary": "#1667c7",
        "color-brand-content": "#1667c7",
        "color-brand-visited": "#1667c7",
        "color-api-name": "var(--color-brand-content)",
        "sidebar-item-spacing-vertical": "0.3rem",
    },
    "dark_css_variables": {
        "color-brand-primary": "#6aaefc",
        "color-brand-content": "#6aaefc",
        "color-brand-visited": "#6aaefc",
    },
}

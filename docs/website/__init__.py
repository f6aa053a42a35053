"""The manual as a site: Sphinx's settings, our extensions to it, and the build."""

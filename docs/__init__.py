"""The manual's pages. They are installed too, so that Help can build the site from them."""

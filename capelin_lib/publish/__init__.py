"""Running notebooks, rendering the book, and the ``capelin`` command. Nothing here knows any science."""

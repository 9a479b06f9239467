"""Support for the chapter that puts the book's answer to other stocks."""

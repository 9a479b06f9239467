"""The support of the chapter on other seas."""

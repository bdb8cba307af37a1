"""The built-in plugins. Each package registers through the `rnvm` entry-point group."""

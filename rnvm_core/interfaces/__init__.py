"""The classes that hooks return. Plugin authors import them from `rnvm_core.plugin`."""

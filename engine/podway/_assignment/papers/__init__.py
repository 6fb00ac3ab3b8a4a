"""The papers' methods, which `assign` offers beside the default one."""

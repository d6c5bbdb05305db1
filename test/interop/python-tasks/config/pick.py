# ruff: noqa: F821
config.camera = "Cam".upper()

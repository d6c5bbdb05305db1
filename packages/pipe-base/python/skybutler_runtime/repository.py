"""Read a repository's configuration for Python's use."""

from lsst.daf.butler import ButlerConfig


def read_config(repository: str, search_paths: list[str] | None = None) -> ButlerConfig:
    config = ButlerConfig(repository, searchPaths=search_paths)
    # An earlier release declared the storage classes of mocks in butler.yaml, but Python's mocks must make their own.
    for name in [name for name in config["storageClasses"] if name.startswith("_mock_")]:
        del config["storageClasses", name]
    return config

"""Finds the packages. pyproject.toml cannot, since the repository's root is itself the package."""

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py


class BuildWithoutThisFile(build_py):
    def find_package_modules(self, package: str, package_dir: str) -> list[tuple[str, str, str]]:
        modules = super().find_package_modules(package, package_dir)
        return [module for module in modules if module[:2] != ("reddframe", "setup")]


core = find_packages(include=["core", "core.*"])
setup(
    packages=["reddframe", *(f"reddframe.{name}" for name in core)],
    cmdclass={"build_py": BuildWithoutThisFile},
)

"""Finds the packages. pyproject.toml cannot, since the repository's root is itself the package."""

from setuptools import find_packages, setup

core = find_packages(include=["core", "core.*"])
setup(packages=["reddframe", *(f"reddframe.{name}" for name in core)])

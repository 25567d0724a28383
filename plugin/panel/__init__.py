"""The season panel: a dock that runs the tools in order, and remembers them in the project.

Nothing here is imported until the panel is opened. `workflow` and the modules under it have no
widgets, and every result comes from a Processing algorithm.
"""

"""The ``mcfsimplex`` command."""

from .running import main as main

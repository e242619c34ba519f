"""The `cvm-ref` command. Its flags and JSON are public; the modules here are not."""

from cvm_ref.cli.app import main

__all__ = ["main"]

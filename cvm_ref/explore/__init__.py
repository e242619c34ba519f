"""The page of `cvm-ref explore`. Python computes all that it shows, and its script only draws."""

from cvm_ref.explore._page import Page, page

__all__ = ["Page", "page"]

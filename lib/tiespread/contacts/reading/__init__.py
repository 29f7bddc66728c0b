"""From a file or a table to a contact log."""

from .read import read_contacts

__all__ = ["read_contacts"]

"""Pickles from release 7870bb3 name `autocc._status.Status`."""

from autocc._common.status import Status

__all__ = ["Status"]

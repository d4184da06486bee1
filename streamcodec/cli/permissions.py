"""Giving an output the mode, group and owner of another file, as gzip does."""

import os
import sys
from contextlib import suppress

_ACL = "system.posix_acl_access"


def copy_permissions(model: str | int, output: int) -> None:
    """Where that is not permitted, nobody may read the output who could not read the model.

    The output must have been created private.
    """
    if sys.platform == "win32":
        return
    status = os.stat(model)
    with suppress(OSError):
        os.fchown(output, -1, status.st_gid)
    has_group, mode = os.fstat(output).st_gid == status.st_gid, status.st_mode & 0o777
    if not _copy_acl(model, output, has_group):
        mode &= 0o700
    elif not has_group:  # members of either group are now judged by the other class of bits
        both = mode >> 3 & mode & 0o7
        mode = mode & 0o700 | both << 3 | both
    with suppress(OSError):
        os.fchmod(output, mode)
    with suppress(OSError):
        os.fchown(output, status.st_uid, -1)


def _copy_acl(model: str | int, output: int, has_group: bool) -> bool:
    """False if the model has an access list that the output cannot have."""
    if sys.platform != "linux":
        return True
    with suppress(OSError):
        os.removexattr(output, _ACL)  # one that came from the folder
    try:
        acl = os.getxattr(model, _ACL)
    except OSError:
        return True
    if has_group:
        with suppress(OSError):
            os.setxattr(output, _ACL, acl)
            return True
    return False

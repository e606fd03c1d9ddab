"""`convert`: an instance from one layout to another."""

from os import PathLike

from lrpmodels.core.instance import Instance
from lrpmodels.front.given import GivenInstance, instance_of
from lrpmodels.instances import write_instance


def convert(instance: GivenInstance, path: str | PathLike[str], *, layout: str | None = None) -> Instance:
    """Write an instance in another layout, and return it.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `path`: the file to write.
    - `layout`: "json", "xlsx" or "prodhon". Unless it is given, the ending chooses: .json, .xlsx or .dat.
    """
    instance = instance_of(instance)
    write_instance(instance, path, layout=layout)
    return instance

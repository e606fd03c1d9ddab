"""The name by which `lrpmodels` imports `convert`."""

from lrpmodels.instances.writers import convert as convert

"""Readers, writers, generators, bundled examples and the public benchmark sets."""

from lrpmodels.instances.benchmarks import Benchmark, benchmark, benchmark_names, benchmark_set, download
from lrpmodels.instances.files import write_atomically as write_atomically
from lrpmodels.instances.generator import generate
from lrpmodels.instances.layouts.native import instance_from_dict, instance_to_dict
from lrpmodels.instances.layouts.solutions import solution_from_dict
from lrpmodels.instances.readers import (
    bundled_names,
    read_instance,
    read_solution,
    read_tables,
    read_two_files,
)
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.instances.writers import instance_to_text, write_instance

__all__ = [
    "Benchmark",
    "benchmark",
    "benchmark_names",
    "benchmark_set",
    "bundled_names",
    "download",
    "generate",
    "instance_from_dict",
    "instance_to_dict",
    "instance_to_text",
    "random_tiny_instance",
    "read_instance",
    "read_solution",
    "read_tables",
    "read_two_files",
    "solution_from_dict",
    "write_instance",
]

"""The verb `generate`."""

import inspect
from typing import Annotated

from typer import Option

import lrpmodels
from lrpmodels.cli.convert import Json, Layout, Output, deliver
from lrpmodels.cli.options import Seed

_USUAL = {name: entry.default for name, entry in inspect.signature(lrpmodels.generate).parameters.items()}


def generate(
    customers: Annotated[int, Option(metavar="N", help="How many customers.")] = 20,
    depots: Annotated[int, Option(metavar="N", help="How many depot sites.")] = 5,
    seed: Seed = 0,
    clusters: Annotated[int, Option(metavar="N", help="Of customers; 0 spreads them.")] = _USUAL["clusters"],
    grid: Annotated[int, Option(metavar="N", help="Coordinates run from 1 to N.")] = _USUAL["grid"],
    demand: Annotated[tuple[int, int], Option(metavar="LOW HIGH", help="Of a customer.")] = _USUAL["demand"],
    vehicle_capacity: Annotated[float, Option(metavar="Q", help="inf is none.")] = _USUAL["vehicle_capacity"],
    vehicle_cost: Annotated[float, Option(metavar="COST", help="Of a route.")] = _USUAL["vehicle_cost"],
    opening_cost: Annotated[tuple[int, int], Option(metavar="LOW HIGH")] = _USUAL["opening_cost"],
    tightness: Annotated[
        float,
        Option(metavar="SHARE", help="Demand as a share of all depot capacity; 0 is no depot capacity."),
    ] = _USUAL["tightness"],
    scale: Annotated[float, Option(metavar="FACTOR", help="Multiplies each distance.")] = _USUAL["scale"],
    rounding: Annotated[str, Option(metavar="NAME", help="none, ceil, floor or nearest.")] = _USUAL[
        "rounding"
    ],
    name: Annotated[str | None, Option(metavar="TEXT", help="The instance's name.")] = None,
    output: Output = None,
    layout: Layout = None,
    as_json: Json = False,
) -> None:
    """Make a random instance from a seed."""
    instance = lrpmodels.generate(
        customers,
        depots,
        seed=seed,
        clusters=clusters,
        grid=grid,
        demand=demand,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        opening_cost=opening_cost,
        tightness=tightness,
        scale=scale,
        rounding=rounding,
        name=name,
    )
    deliver(instance, output, layout, as_json)

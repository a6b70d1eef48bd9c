"""The rows that every plan obeys (Avazpur et al. 2023, equations 4 to 7)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from services.models.core.numerics.arrays import Floats, Integers
from services.models.optimization.supply_chain.network import Network


@dataclass(frozen=True)
class Constraints:
    """lower <= matrix (flows / unit, open) <= upper. The last rows are the demands."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    unit: float
    """A typical demand, so that the solver's tolerances mean the same in grams or in tonnes."""
    links: sparse.csr_array
    """Further rows, links (flows / unit, open) <= 0, which bind only on half-open facilities."""


def constraints(network: Network) -> Constraints:
    """Outflow <= capacity x open; yield x inflow = (or >=) outflow; deliveries = demand."""
    flows, spec, inbound = network.flows, network.spec, network.inbound
    demand = network.demands["demand"].to_numpy()
    unit = float(np.sqrt(demand.min() * demand.max()))
    n_facilities = len(network.facilities)
    sender, receiver = flows["sender"].to_numpy(), flows["receiver"].to_numpy()

    if spec.capacity == "pooled":
        group, owner, capacity = sender, np.arange(n_facilities), network.facilities["capacity"]
    else:
        supplies = network.supplies
        group, owner, capacity = (
            flows["supply"].to_numpy(),
            supplies["sender"],
            supplies["capacity"],
        )
    # A capacity far above what could be sent would let a nearly closed facility ship for free.
    usable = np.minimum(capacity, np.bincount(group, _most(network), len(capacity))) / unit
    sent = _sums(group, np.ones(len(flows)), len(capacity))
    opened = _sums(np.asarray(owner), -np.asarray(usable), n_facilities).T
    processed = _sums(
        np.where(inbound, receiver, sender), np.where(inbound, spec.product_yield, -1), n_facilities
    )
    delivered = _sums(np.where(inbound, 0, receiver), (~inbound).astype(float), len(demand))
    surplus = 0 if spec.balance == "exact" else np.inf
    return Constraints(
        sparse.block_array([[sent, opened], [processed, None], [delivered, None]], format="csr"),
        np.concatenate([np.full(len(capacity), -np.inf), np.zeros(n_facilities), demand / unit]),
        np.concatenate([np.zeros(len(capacity)), np.full(n_facilities, surplus), demand / unit]),
        unit,
        _links(network, np.minimum(_most(network) / unit, np.asarray(usable)[group])),
    )


def _links(network: Network, most: Floats) -> sparse.csr_array:
    """Flow <= most x open, for its sender, and for a plant that must process what it receives."""
    flows, n_flows = network.flows, len(network.flows)
    received = np.flatnonzero(network.inbound & (network.spec.balance == "exact"))
    linked = np.append(np.arange(n_flows), received)
    facility = np.append(flows["sender"], flows["receiver"].to_numpy()[received])
    sent = _sums(linked, np.ones(len(linked)), n_flows)
    opened = _sums(facility, -most[linked], len(network.facilities))
    return sparse.csr_array(sparse.vstack([sent, opened]).T)


def _most(network: Network) -> Floats:
    """What the receiver of each flow could take at most."""
    demand, spec = network.demands["demand"].to_numpy(), network.spec
    material = demand.sum() / spec.product_yield if spec.balance == "exact" else np.inf
    most = np.full(len(network.flows), material)
    most[~network.inbound] = demand[network.flows["receiver"][~network.inbound]]
    return most


def _sums(rows: Integers, values: Floats, n_rows: int) -> sparse.csr_array:
    """A matrix with one value in each column."""
    columns = np.flatnonzero(values)
    return sparse.csr_array((values[columns], (rows[columns], columns)), (n_rows, len(values)))

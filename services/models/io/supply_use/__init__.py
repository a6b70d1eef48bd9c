"""`io.supply_use`: a symmetric input-output table from supply and use tables."""

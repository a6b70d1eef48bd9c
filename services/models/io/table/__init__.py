"""An input-output table, from the published sheet to the accounts that the models use."""

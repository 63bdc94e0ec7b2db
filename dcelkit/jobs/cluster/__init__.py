"""Jobs as tasks on dask.distributed. Inputs and outputs have the same paths on every worker."""

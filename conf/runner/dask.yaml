# dask.distributed: a local cluster, or the scheduler at runner.address.
backend: dask
address: null
wait: 3600  # seconds to wait for the first worker, which may be in a queue

# A Snakemake profile that submits each shard as a Slurm job. Copy it, and fit it to your cluster.
executor: slurm
jobs: 50

# Seconds to wait for a file that another node wrote.
latency-wait: 60

# A shard that is cancelled or runs out of time goes on from its last finished model.
retries: 2
keep-going: true
rerun-incomplete: true

set-threads:
  shard: 8

set-resources:
  shard:
    mem_mb: 16000
    runtime: 240 # minutes
    # slurm_account: your-account
    # slurm_partition: your-partition

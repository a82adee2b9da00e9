#!/bin/sh
#SBATCH --array=1-16 --cpus-per-task=4 --mem=16G --requeue --open-mode=append
exec inclusion batch pairs.tsv --shard "$SLURM_ARRAY_TASK_ID/16" --jobs 4 --timeout 600 --memory 3G \
  --resume "shard-$SLURM_ARRAY_TASK_ID.jsonl"

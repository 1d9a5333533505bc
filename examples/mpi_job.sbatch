#!/bin/bash
#SBATCH --ntasks=11
#SBATCH --time=04:00:00
#SBATCH --requeue
# If the job is killed or runs out of time, submit it again: it resumes from job.moea.
mpiexec -n "${SLURM_NTASKS:-3}" python -m mpi4py.futures mpi_job.py

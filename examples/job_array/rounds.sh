#!/bin/sh
#SBATCH --time=00:10:00
# Runs beam.toml as Slurm job arrays, round after round: `sh rounds.sh [DESIGNS_PER_ROUND]`, in this folder.
# If it is killed, start it again once its jobs have ended.

if [ "$1" = task ]; then # one task of an array: solve a design, and tell it
    sed -n "${SLURM_ARRAY_TASK_ID}p" round.txt | {
        read -r id folder
        sh "$folder/moea-c.sh"
        moea-c tell beam.toml "$id"
    }
    exit
fi

while :; do
    # --pending first hands out again the designs whose jobs were lost.
    moea-c ask beam.toml -n "${1:-16}" --pending >round.txt
    case $? in 0) ;; 3) break ;; *) exit 1 ;; esac
    sbatch --wait --array="1-$(grep -c '' round.txt)" rounds.sh task
    if moea-c ask beam.toml --pending 2>/dev/null | cmp -s - round.txt; then
        echo "No job of this round has told its design: see slurm-*.out, or give one up with tell --failed." >&2
        exit 1
    fi
done
moea-c show beam.toml --csv front.csv

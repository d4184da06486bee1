"""Pools through dt4dds, and how many of them decode.

dt4dds 1.1.0 (`pip install dt4dds==1.1.0`, GPL-3.0, 680 MB) is Gimpel et al.'s simulator of DNA
storage. The settings are those of the two workflows in their comparison of codecs: synthesis, PCR,
storage of so many molecules of each strand, PCR, and 30 raw read pairs a strand.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import dt4dds
import numpy as np
from dt4dds import processes
from dt4dds.settings import defaults

import streamcodec
from benchmarks.measuring import COMMAND

SIZE, PAIRS_A_STRAND = 19_456, 30
PRIMERS = ["ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT"]
# Illumina's P5 and P7 adapters, which the second PCR adds.
ADAPTERS = [
    "AATGATACGGCGACCACCGAGATCTACACTCTTTCCCT" + PRIMERS[0],
    "CAAGCAGAAGACGGCATACGAGATCGTGATGTGACTGGAGTTC" + PRIMERS[1],
]


def synthesised(strands, is_best):
    settings = {"deletion_length_bias": None, "deletion_read_bias": None}
    if not is_best:
        settings["oligo_distribution_params"] = {"mean": 0, "sigma": 0.94}
    vendor = defaults.ArraySynthesis_Twist if is_best else defaults.ArraySynthesis_CustomArray
    array = processes.ArraySynthesis(vendor(**settings))
    array.process(strands)
    return dt4dds.generators.attach_primers_to_pool(
        array.sample_by_counts(1000 * len(strands)), *PRIMERS
    )


def after_pcr(pool, is_best, primers, microlitres, cycles):
    polymerase, pool.volume = defaults.PCR_Q5 if is_best else defaults.PCR_Taq, microlitres
    settings = polymerase()(
        primers=primers,
        template_volume=microlitres,
        volume=20,
        efficiency_mean=0.95,
        n_cycles=cycles,
    )
    return processes.PCR(settings).process(pool)


def decodes(is_best, molecules, options, seed, folder):
    dt4dds.config.set_random_seed(seed)
    random.seed(seed)
    np.random.seed(seed)
    strands = streamcodec.encode_pool(data := random.randbytes(SIZE), **options)
    pool = after_pcr(synthesised(strands, is_best), is_best, PRIMERS, 1, 15)
    pool = after_pcr(pool.sample_by_counts(molecules * len(strands)), is_best, ADAPTERS, 5, 25)
    sequencer = defaults.iSeq100(
        output_directory=folder,
        n_reads=PAIRS_A_STRAND * len(strands),
        read_length=150,
        read_mode="paired-end",
    )
    processes.SBSSequencing(sequencer).process(pool)
    done = subprocess.run([COMMAND, "pool", "decode", "-qo", "-", folder], capture_output=True)
    if done.returncode == 0 and done.stdout != data:
        sys.exit("A wrong file was returned.")
    return done.returncode == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workflow", choices=["best", "worst"])
    parser.add_argument("molecules", type=float, help="stored of each strand")
    parser.add_argument("--rate", type=float, default=1)
    parser.add_argument("--files", type=int, default=10)
    parser.add_argument("--no-rules", action="store_true")
    parser.add_argument("--format-version", type=int)
    given = parser.parse_args()
    options = {"rate": given.rate, "version": given.format_version}
    options |= {"max_run": 0, "gc": (0, 100)} if given.no_rules else {}
    spread = {"efficiency_distribution": "normal", "efficiency_params": {"loc": 1, "scale": 0.0051}}
    dt4dds.properties.set_property_settings(defaults.SequenceProperties(**spread))
    count = 0
    for seed in range(given.files):
        with tempfile.TemporaryDirectory() as folder:
            count += decodes(given.workflow == "best", given.molecules, options, seed, Path(folder))
    density = 113.7 * given.rate / given.molecules
    print(f"{' '.join(sys.argv[1:])}: {count} of {given.files} decoded, at {density:.0f} EB/g")

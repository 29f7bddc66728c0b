"""CPU time of calibrating a disease on the hospital's log, on one core. Run it by `make bench`."""

import os
import sys
import time
from pathlib import Path

import tiespread as ts

FOLDER = Path(os.environ.get("TIESPREAD_LOGS", "../shared/data"))
NAME = "hospital_lyon_contacts.dat.gz"
DISEASE = ts.Disease(lam=0, latent=ts.Period("3 days", 4), infectious=ts.Period("5 days", 4))
MOST_SECONDS = 5


def calibrate(ward, seed):
    """Return λ and the CPU seconds."""
    start = time.process_time()
    found = ts.calibrate(ward, DISEASE, R0=1.8, repeat="4 days", seed=seed, workers=1)
    return found.lam, time.process_time() - start


def main():
    files = [folder / NAME for folder in (FOLDER, FOLDER.parent / "more-data")]
    file = next((file for file in files if file.is_file()), None)
    if file is None:
        print(f"Calibration: skipped. Set TIESPREAD_LOGS to a folder that has {NAME}")
        return
    ward, _ = ts.read_contacts(file).split("4 days")
    calibrate(ward, seed=0)  # This compiles.
    print("R0 = 1.8 on the hospital's first four days")
    slowest = 0
    for seed in range(1, 6):
        lam, seconds = calibrate(ward, seed)
        print(f"seed {seed}: lam = {lam:.5f} in {seconds:.1f} CPU seconds")
        slowest = max(slowest, seconds)
    if slowest > MOST_SECONDS:
        sys.exit(f"Calibration took {slowest:.1f} CPU seconds; it must take at most {MOST_SECONDS}")


if __name__ == "__main__":
    main()

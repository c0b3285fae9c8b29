"""Fits the four prisons of the SToP-C back-test, as they were before the scale-up."""

import taphcv
from taphcv.execution.workers import Execution
from taphcv.validation.backtests import stop_c

if __name__ == "__main__":
    fits = stop_c.fit(taphcv.load(preset="us2026"), Execution(jobs=-1, progress=True))
    fits.to_csv(stop_c.FITS, index=False)

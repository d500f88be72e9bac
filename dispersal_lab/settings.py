"""The settings that all studies share, as against those of the model."""

from model.support.values import Number, Setting

REPLICATES = Setting(
    "replicates", 30, Number(1, 1_000_000, whole=True), "", "Landscapes for each condition."
)
WORKERS = Setting("workers", None, Number(1, 512, whole=True), "", "Cores to use; all by default.")
PORT = Setting("port", 8765, Number(1, 65_535, whole=True), "", "Port to listen on.")
